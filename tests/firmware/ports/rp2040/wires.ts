// The chips on the Pico's pins, as docs/kit.md draws them. Bytes take their time.
import { ok } from "node:assert/strict";
import { GPIOPinState, I2CMode } from "rp2040js";
import { CHIPS, type Chips } from "./chips";
import { AT, type Silicon } from "./silicon";

export const GP = {
  sda: 4,
  scl: 5,
  int: 6,
  cd: 7,
  pg: 8,
  drdy: 14,
  pwdn: 15,
  loPlus: 20,
  loMinus: 21,
  button: 22,
  led: 25,
};
const RECEIVED = 1 << 2;
const SPI_LINES = [
  { chip: CHIPS.card, base: AT.spi0, select: 17, pins: [16, 18, 19] },
  { chip: CHIPS.ads1296r, base: AT.spi1, select: 13, pins: [10, 11, 12] },
];

/** All that outlives a reset of the processor. */
export interface Outside {
  chips: Chips;
  has(part: string): boolean;
  nowNs(): number;
  /** Levels that something outside holds. */
  driven: Map<number, boolean>;
  /** A chip hangs in its next read, and holds SDA low until it has had this many clocks. */
  hangFor: number;
}

export class Wires {
  private readonly refreshers = new Map<number, () => void>();

  constructor(
    private readonly silicon: Silicon,
    private readonly outside: Outside,
  ) {
    const { chips, has, nowNs } = outside;
    this.wirePulls();
    this.wireI2c();
    this.wireSpi();
    this.wireInterrupt(CHIPS.max30102, GP.int);
    this.wireInterrupt(CHIPS.ads1296r, GP.drdy);
    this.follow(GP.cd, GPIOPinState.High, (high) => chips.set_charger_cd(high));
    this.follow(GP.pwdn, GPIOPinState.High, (high) => chips.power(CHIPS.ads1296r, nowNs(), high && has("ads1296r")));
    this.wireAnalog();
  }

  /** Undefined lets go of the pin. */
  drive(number: number, level: boolean | undefined): void {
    if (level === undefined) this.outside.driven.delete(number);
    else this.outside.driven.set(number, level);
    this.settle(number);
  }

  private settle(number: number): void {
    const pin = this.silicon.chip.gpio[number];
    if (!pin) return;
    const level = this.outside.driven.get(number) ?? [GPIOPinState.High, GPIOPinState.InputPullUp].includes(pin.value);
    if (level !== Boolean(pin.status & (1 << 17))) pin.setInputValue(level);
  }

  private follow(number: number, state: GPIOPinState, hook: (active: boolean) => void): void {
    this.silicon.chip.gpio[number]?.addListener((now, before) => {
      if ((now === state) !== (before === state)) hook(now === state);
    });
    hook(false);
  }

  private wirePulls(): void {
    for (const pin of this.silicon.chip.gpio) {
      pin.addListener(() => this.settle(pin.index));
      this.settle(pin.index);
    }
  }

  /** A converter's pin that nobody has read rises for a moment before each new edge. */
  private wireInterrupt(chip: number, pin: number): void {
    const { chips, nowNs } = this.outside;
    const expect = () => {
      const waitNs = chips.next_interrupt_ns(chip, nowNs()) - nowNs();
      if (waitNs < Infinity) edge.schedule(waitNs + 1);
      else edge.cancel();
    };
    const edge = this.silicon.clock.createAlarm(() => {
      this.drive(pin, undefined);
      this.drive(pin, false);
      if (chip === CHIPS.ads1296r) expect();
    });
    this.refreshers.set(chip, () => {
      this.drive(pin, chips.interrupting(chip, nowNs()) ? false : undefined);
      expect();
    });
  }

  private wireAnalog(): void {
    const { chips, has, nowNs } = this.outside;
    const { adc, gpio } = this.silicon.chip;
    const convert = adc.onADCRead;
    adc.onADCRead = (channel) => {
      const pin = gpio[26 + channel];
      ok(pin && !pin.inputEnable && pin.value === GPIOPinState.Input, "the analog pin has its pull or its input on");
      const volts = has("ad8232") && channel === 0 ? chips.ad8232_volts(nowNs()) : 0;
      adc.channelValues[channel] = Math.max(0, Math.min(4095, Math.round((volts / 3.3) * 4096)));
      convert(channel);
    };
  }

  private wireSpi(): void {
    const { silicon } = this;
    const { chips, nowNs } = this.outside;
    silicon.chip.spi.forEach((spi, index) => {
      const line = SPI_LINES[index];
      ok(line);
      let [answer, selected, shifting] = [0, false, false];
      const select = () => {
        const format = silicon.written(line.base);
        const mode = (format & 0x40 ? 2 : 0) | (format & 0x80 ? 1 : 0);
        chips.spi_select(line.chip, nowNs(), mode, spi.clockFrequency || 1, selected);
      };
      const done = silicon.clock.createAlarm(() => {
        shifting = false;
        spi.completeTransmit(answer);
      });
      silicon.onWrite(line.base, () => ok(!spi.enabled, "SPI changes its format while it is on"));
      silicon.onRead(line.base + 0x0c, (status) => {
        if (shifting && !(status & RECEIVED)) silicon.clock.tick(silicon.clock.nanosToNextAlarm); // Spares the polling.
        return status;
      });
      this.follow(line.select, GPIOPinState.Low, (low) => {
        ok(!shifting, "the select line moves within a byte");
        selected = low;
        select();
        if (!low) this.refreshers.get(line.chip)?.();
      });
      spi.onTransmit = (byte) => {
        silicon.requirePins(1, ...line.pins);
        ok(spi.enabled && spi.dataBits === 8 && spi.clockFrequency > 0, "SPI is not set up");
        select();
        answer = chips.spi_exchange(line.chip, nowNs(), byte);
        shifting = true;
        done.schedule(8e9 / spi.clockFrequency);
      };
    });
  }

  /** The time of a byte, by the data sheet's formula, once its clock has been held against fast mode's limits. */
  private i2cByteNs(): number {
    const setting = (offset: number) => this.silicon.written(AT.i2c0 + offset);
    const ns = (cycles: number) => (cycles * 1e9) / this.silicon.chip.clkSys;
    const [highNs, lowNs] = [ns(setting(0x1c) + setting(0xa0) + 7), ns(setting(0x20) + 1)];
    ok(highNs >= 600 && lowNs >= 1300 && highNs + lowNs >= 2500, "I2C is faster than fast mode");
    ok(ns(setting(0x7c)) >= 300 && ns(setting(0xa0)) >= 50, "I2C's hold time or spike filter is too short");
    return 9 * (highNs + lowNs);
  }

  private wireI2c(): void {
    const { silicon, outside } = this;
    const { chips, nowNs } = outside;
    const i2c = silicon.chip.i2c[0];
    ok(i2c);
    const buffer = (which: number) => new Uint8Array(chips.memory.buffer, chips.i2c_buffer(which));
    let [address, atNs, written, read, finish] = [0, 0, 0, 0, () => {}];
    const byteDone = silicon.clock.createAlarm(() => finish());
    const afterByte = (then: () => void) => {
      finish = then;
      byteDone.schedule(this.i2cByteNs());
    };
    for (const offset of [0x00, 0x04, 0x1c, 0x20, 0x7c, 0xa0])
      silicon.onWrite(AT.i2c0 + offset, () => ok(!(i2c.enable & 1), "I2C is set up while it is on"));
    silicon.onReset("i2c0", () => i2c.arbitrationLost());
    i2c.onConnect = (target, mode) => {
      silicon.requirePins(3, GP.sda, GP.scl);
      [address, atNs] = [target, nowNs()];
      const reads = mode === I2CMode.Read;
      const answered = chips.i2c_rehearse(address, atNs, written, reads) !== 0;
      if (reads && answered && outside.hangFor > 0) this.drive(GP.sda, false);
      if (outside.driven.has(GP.sda)) written = 0;
      else afterByte(() => i2c.completeConnect(answered));
    };
    i2c.onWriteByte = (byte) => {
      buffer(0)[written++] = byte;
      afterByte(() => i2c.completeWrite(chips.i2c_rehearse(address, atNs, written, false) !== 0));
    };
    i2c.onReadByte = () => afterByte(() => i2c.completeRead(buffer(1)[read++] ?? 0xff));
    i2c.onStop = () => {
      if (written + read > 0) chips.i2c(address, read > 0 ? atNs : nowNs(), written, read);
      written = read = 0;
      this.refreshers.get(CHIPS.max30102)?.();
      i2c.completeStop();
    };
    this.follow(GP.scl, GPIOPinState.Low, (low) => {
      if (low && outside.driven.has(GP.sda) && --outside.hangFor === 0) this.drive(GP.sda, undefined);
    });
    for (const pin of [GP.sda, GP.scl])
      this.follow(pin, GPIOPinState.High, (high) => ok(!high, "an I2C line is driven high"));
  }
}
