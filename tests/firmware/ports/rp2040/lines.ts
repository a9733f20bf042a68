// The PC's end of the two serial lines.
import { ok } from "node:assert/strict";
import { USBCDC } from "rp2040js";
import { AT, type Silicon } from "./silicon";

const FIFO_BYTES = 32;
const [DR, FR, IMSC] = [0, 0x18, 0x38];
const [TX_FULL, TX_INTERRUPT] = [1 << 5, 1 << 5];

/** Takes what the PC sends. */
export type Line = (bytes: Uint8Array) => void;

/** Hands the bytes over one at a time, each until it is taken. */
function paced(silicon: Silicon, byteNs: number, deliver: (byte: number) => boolean) {
  const queue: number[] = [];
  const alarm = silicon.clock.createAlarm(() => {
    if (deliver(queue[0] ?? 0)) queue.shift();
    if (queue.length > 0) alarm.schedule(byteNs);
  });
  const add = (bytes: Iterable<number>) => {
    if (queue.length === 0) alarm.schedule(byteNs);
    for (const byte of bytes) queue.push(byte);
  };
  return { queue, add };
}

/** The emulator's UART sends in no time. This one has a FIFO that fills, and needs the PC's bit rate within 2 %. */
export function plugUart(silicon: Silicon, bitS: number, receive: Line): Line {
  const uart = silicon.chip.uart[0];
  ok(uart);
  let latchedBitS = 0;
  const check = (pin: number) => {
    silicon.requirePins(2, pin);
    ok(uart.wordLength === 8 && Math.abs(latchedBitS / bitS - 1) < 0.02, `the UART runs at ${latchedBitS} bit/s`);
  };
  const mask = (wanted: number, level: number) =>
    uart.writeUint32(IMSC, level > FIFO_BYTES / 2 ? wanted & ~TX_INTERRUPT : wanted);
  const sent = paced(silicon, 1e10 / bitS, (byte) => {
    check(0);
    receive(Uint8Array.of(byte));
    mask(silicon.written(AT.uart0 + IMSC), sent.queue.length - 1);
    return true;
  });
  silicon.onWrite(AT.uart0 + 0x2c, () => {
    latchedBitS = uart.baudRate;
  });
  silicon.onRead(AT.uart0 + FR, (flags) => flags | (sent.queue.length === FIFO_BYTES ? TX_FULL : 0));
  silicon.onWrite(AT.uart0 + DR, (byte) => {
    ok(uart.enabled && uart.txEnabled && sent.queue.length < FIFO_BYTES, "the UART drops a byte");
    sent.add([byte]);
  });
  silicon.onWrite(AT.uart0 + IMSC, (wanted) => {
    mask(wanted, sent.queue.length);
    return false;
  });
  return paced(silicon, 1e10 / bitS, (byte) => {
    if (!uart.enabled) return true;
    check(1);
    uart.feedByte(byte);
    return true;
  }).add;
}

/** What the controller needs before a host can see it, and in each buffer that it is given. */
export function guardUsb(silicon: Silicon): void {
  const usb = silicon.chip.usbCtrl;
  const [available, full, odd] = [1 << 10, 1 << 15, 1 << 13];
  const before = new Map<number, { value: number; ns: number }>();
  const lastOdd = new Map<number, number>();
  const update = usb.DPRAMUpdated.bind(usb);
  usb.DPRAMUpdated = (offset, value) => {
    silicon.requireUsable("usb");
    if (value === 0) lastOdd.delete(offset);
    if (offset >= 0x80 && offset < 0x100 && value & available) {
      const [isIn, isData, earlier] = [offset % 8 === 0, offset >= 0x88, before.get(offset)];
      const setting = (register: number) => silicon.written(AT.usb + register);
      ok(setting(0x74) === 9 && setting(0x78) === 12 && setting(0x4c) === 0x20010000, "no host can see the device");
      ok(earlier?.value === (value & ~available) && silicon.clock.nanos - earlier.ns > 42, "AVAILABLE comes too soon");
      ok(Boolean(value & full) === isIn, "FULL is wrong for the direction");
      ok((value & odd) !== (lastOdd.get(offset) ?? (isData ? odd : 0)), "DATA0 and DATA1 do not take turns");
      ok(!isIn || !isData || (value & 0x3ff) <= 50, "a packet is long enough for erratum E15");
      lastOdd.set(offset, value & odd);
    }
    before.set(offset, { value, ns: silicon.clock.nanos });
    update(offset, value);
  };
}

/** The emulator's own host. */
export function plugUsb(silicon: Silicon, receive: Line): Line {
  const host = new USBCDC(silicon.chip.usbCtrl);
  host.onSerialData = receive;
  return paced(silicon, 1000, (byte) => {
    if (host.txFIFO.full) return false;
    host.sendSerialByte(byte);
    return true;
  }).add;
}
