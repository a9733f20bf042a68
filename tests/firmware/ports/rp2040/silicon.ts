// The emulator, made as strict as the data sheet: what it would forgive, and silicon would not, throws.
// It shares no definition with the port.
import { fail, ok } from "node:assert/strict";
import { type RP2040, Simulator } from "rp2040js";

export const AT = {
  ssi: 0x18000000,
  clocks: 0x40008000,
  resets: 0x4000c000,
  psm: 0x40010000,
  io: 0x40014000,
  ioQspi: 0x40018000,
  pads: 0x4001c000,
  xosc: 0x40024000,
  pll: 0x40028000,
  uart0: 0x40034000,
  spi0: 0x4003c000,
  spi1: 0x40040000,
  i2c0: 0x40044000,
  adc: 0x4004c000,
  timer: 0x40054000,
  watchdog: 0x40058000,
  dma: 0x50000000,
  usb: 0x50110000,
};
type Block = keyof typeof AT;

const RESET_BITS = {
  adc: 0,
  dma: 2,
  i2c0: 3,
  io: 5,
  ioQspi: 6,
  pads: 8,
  pll: 12,
  spi0: 16,
  spi1: 17,
  timer: 21,
  uart0: 22,
  usb: 24,
};
const ALL_BUT_THE_FLASH = 0x1ffffff & ~(1 << 6) & ~(1 << 9);
const CLK = {
  ref: AT.clocks + 0x30,
  sys: AT.clocks + 0x3c,
  peri: AT.clocks + 0x48,
  usb: AT.clocks + 0x54,
  adc: AT.clocks + 0x60,
};
const CLOCK_OF: Partial<Record<Block, "peri" | "usb" | "adc">> = {
  uart0: "peri",
  spi0: "peri",
  spi1: "peri",
  adc: "adc",
  usb: "usb",
};
const ENABLE = 1 << 11;
const MHZ = 1e6;

/** What the emulator lacks, and is only remembered here. */
const MISSING = [AT.ioQspi + 0x0c, AT.i2c0 + 0x7c];

export const FLASH_ID = [0xe6, 0x60, 0x58, 0x38, 0x83, 0x1f, 0x2a, 0x0b];

interface Watchdog {
  onWatchdogTrigger(): void;
  alarm: { enable: boolean };
}

type WriteHook = (value: number) => unknown;

export class Silicon {
  private readonly simulator = new Simulator();
  readonly chip: RP2040 = this.simulator.rp2040;
  readonly clock = this.simulator.clock;
  readonly watchdog = this.chip.findPeripheral(AT.watchdog) as unknown as Watchdog;
  private readonly values = new Map<number, number>();
  private readonly writeHooks = new Map<number, WriteHook[]>();
  private readonly readHooks = new Map<number, (value: number) => number>();
  private readonly resetHooks = new Map<Block, () => void>();
  private inReset = ALL_BUT_THE_FLASH;
  private notSeenDone = ALL_BUT_THE_FLASH;
  private crystalIsStable = false;
  private pllIsLocked = false;

  constructor() {
    const complain = (part: string, message: string) =>
      fail(`${part}: ${message} at ${this.chip.core.PC.toString(16)}`);
    this.chip.logger = { debug() {}, info() {}, warn: complain, error: complain };
    this.chip.onBreak = () => complain("core", "an undefined instruction");
    this.chip.clkSys = this.chip.roscFreq;
    for (const block of Object.keys(AT) as Block[]) this.guard(block);
    this.modelResets();
    this.modelOscillators();
    this.modelGenerators();
    this.modelFlash();
  }

  /** What the program last wrote there. */
  written(address: number, atReset = 0): number {
    return this.values.get(address) ?? atReset;
  }

  /** A hook that returns false keeps the write from the emulator. */
  onWrite(address: number, hook: WriteHook): void {
    this.writeHooks.set(address, [...(this.writeHooks.get(address) ?? []), hook]);
  }

  onRead(address: number, hook: (value: number) => number): void {
    this.readHooks.set(address, hook);
  }

  onReset(block: Block, hook: () => void): void {
    this.resetHooks.set(block, hook);
  }

  /** A pin reaches a block only with that function, and with its pad's input on. */
  requirePins(wanted: number, ...pins: number[]): void {
    for (const number of pins) {
      const pin = this.chip.gpio[number];
      ok(
        pin?.functionSelect === wanted && pin.inputEnable && !pin.outputDisable,
        `GP${number} lacks function ${wanted}`,
      );
    }
  }

  /** 0 while it stands still. */
  hz(clock: "peri" | "usb" | "adc"): number {
    const control = this.written(CLK[clock]);
    if (!(control & ENABLE)) return 0;
    const source = (control >> 5) & 7;
    if (clock === "peri" && source === 0) return this.chip.clkSys;
    return source === 1 ? this.pllHz() / ((this.written(CLK[clock] + 4, 0x100) >> 8) & 3) : 0;
  }

  requireUsable(block: Block): void {
    if (block in RESET_BITS)
      ok(!((this.notSeenDone >> RESET_BITS[block as keyof typeof RESET_BITS]) & 1), `${block} is used in its reset`);
    if (block === "timer")
      ok((this.written(CLK.ref) & 3) === 2 && this.written(AT.watchdog + 0x2c) === 0x20c, "the tick is no microsecond");
    if (block === "adc" || block === "usb") ok(this.hz(block) === 48 * MHZ, `clk_${block} is not 48 MHz`);
    if (block === "usb") ok(this.chip.clkSys >= 1.1 * 48 * MHZ, "clk_sys is too slow for USB");
  }

  private guard(block: Block): void {
    const base = AT[block];
    const inner = this.chip.findPeripheral(base);
    const write = (offset: number, value: number, alias = 0) => {
      const address = base + offset;
      ok(alias === 0, "the bench does not follow the registers' aliases");
      this.requireUsable(block);
      const answers = this.writeHooks.get(address)?.map((hook) => hook(value >>> 0));
      this.values.set(address, value >>> 0);
      if (!answers?.includes(false) && !MISSING.includes(address)) inner.writeUint32Atomic(offset, value, 0);
    };
    const read = (offset: number) => {
      this.requireUsable(block);
      const value = inner.readUint32(offset);
      return this.readHooks.get(base + offset)?.(value) ?? value;
    };
    this.chip.peripherals[base >>> 12] = { readUint32: read, writeUint32: write, writeUint32Atomic: write };
  }

  /** A block leaves its reset only while its clock runs, and is known to have left it once RESET_DONE has said so. */
  private modelResets(): void {
    const blocks = Object.entries(RESET_BITS) as [Block, number][];
    this.onRead(AT.resets, () => this.inReset);
    this.onWrite(AT.resets, (value) => {
      for (const [block, bit] of blocks) {
        const clock = CLOCK_OF[block];
        if (((value & ~this.inReset) >> bit) & 1) this.resetHooks.get(block)?.();
        if (clock && ((this.inReset & ~value) >> bit) & 1) ok(this.hz(clock) > 0, `${block} has no clock`);
      }
      this.inReset = value;
      this.notSeenDone |= value;
    });
    this.onRead(AT.resets + 8, () => {
      this.notSeenDone = this.inReset;
      return ~this.inReset & 0x1ffffff;
    });
    this.onReset("adc", () => {
      for (const offset of [0, 8]) this.chip.adc.writeUint32(offset, 0);
    });
    this.onReset("dma", () => {
      for (const offset of [0x444, 0x400]) this.chip.dma.writeUint32Atomic(offset, 0xfff, 0);
    });
  }

  private pllHz(): number {
    ok(this.pllIsLocked && !(this.written(AT.pll + 4) & 0x29), "the PLL is used before it is locked and powered");
    return this.chip.pllSys.frequency;
  }

  private modelOscillators(): void {
    this.onWrite(AT.xosc, (value) => {
      ok(value === 0xfabaa0, "the crystal is not enabled for 1 to 15 MHz");
      ok((this.written(AT.xosc + 0x0c) & 0x3fff) * 256 >= 12000, "the crystal gets under 1 ms to start");
    });
    this.onRead(AT.xosc + 4, (status) => {
      this.crystalIsStable = status >>> 31 === 1;
      return status;
    });
    this.onRead(AT.pll, (status) => {
      const vcoHz = (this.chip.xoscFreq / this.chip.pllSys.refdiv) * this.chip.pllSys.fbdiv;
      ok(this.crystalIsStable && !(this.written(AT.pll + 4, 0x2d) & 0x21), "the PLL cannot lock");
      ok(vcoHz >= 750 * MHZ && vcoHz <= 1600 * MHZ, "the VCO is outside 750 to 1600 MHz");
      this.pllIsLocked = true;
      return status;
    });
  }

  private modelGenerators(): void {
    this.onWrite(CLK.ref, (value) => ok((value & 3) !== 2 || this.crystalIsStable, "the crystal is not yet stable"));
    this.onWrite(CLK.sys, (value) => ok(!(value & 1) || this.pllHz() <= 133 * MHZ, "clk_sys is over 133 MHz"));
    for (const control of [CLK.peri, CLK.usb, CLK.adc])
      this.onWrite(control, (value) => {
        const before = this.written(control);
        ok(!((before | value) & ENABLE && (before ^ value) & 0xe0), "a running clock changes its source");
      });
  }

  /** The flash can be read as memory only once the SSI is set up for it; and it tells its unique number. */
  private modelFlash(): void {
    const [control, enable, baud, data, format] = [AT.ssi, AT.ssi + 8, AT.ssi + 0x14, AT.ssi + 0x60, AT.ssi + 0xf4];
    for (const address of [control, baud, format])
      this.onWrite(address, () => ok(this.written(enable, 1) === 0, "the SSI is set up while it is on"));
    const direct = this.chip.flashView.getUint32.bind(this.chip.flashView);
    this.chip.flashView.getUint32 = (offset, littleEndian) => {
      const mapped = this.written(enable) && this.written(control) === 0x1f0300 && this.written(format) === 0x3000218;
      const divider = this.written(baud);
      ok(mapped, "the flash is not mapped");
      ok(divider % 2 === 0 && this.chip.clkSys / divider <= 50 * MHZ, "the flash's clock is too fast");
      return direct(offset, littleEndian);
    };
    const sent: number[] = [];
    this.onWrite(data, (byte) => {
      ok(this.written(AT.ioQspi + 0x0c) === 0x200 && this.written(control) === 0x70000, "the flash hears no bytes");
      sent.push(byte);
    });
    this.onRead(data, () => (sent[0] === 0x4b ? (FLASH_ID[sent.length - 6] ?? 0xff) : 0xff));
  }
}
