// The requests that Linux, Windows and macOS make of a serial port, against USB 2.0's chapter 9 and CDC 1.2.
import { deepEqual, equal, ok } from "node:assert/strict";
import { test } from "node:test";
import { Pico } from "./pico";
import { AT, FLASH_ID } from "./silicon";

const pico = new Pico({ profile: "kit", parts: [] });
const { chip } = pico.silicon;
const usb = chip.usbCtrl;
usb.onUSBEnabled = () => usb.resetDevice();
pico.run(0.15);

/** The bytes of the answer, or undefined for a stall. */
function ask(type: number, request: number, value: number, index: number, length: number, data?: number[]) {
  const packets: Uint8Array[] = [];
  let closing = false;
  usb.onEndpointWrite = (endpoint, bytes) => endpoint === 0 && packets.push(bytes);
  usb.onEndpointRead = (endpoint) => {
    if (endpoint !== 0) return;
    closing = true;
    if (data) usb.endpointReadDone(0, Uint8Array.from(data));
  };
  usb.sendSetupPacket(new Uint8Array(Uint16Array.of(type | (request << 8), value, index, length).buffer));
  pico.run(0.002);
  if (chip.readUint32(0x50100080) & (1 << 11) && chip.readUint32(AT.usb + 0x68) & 1) return undefined;
  const answer = packets.flatMap((packet) => [...packet]);
  ok(packets.length > 0 && (answer.length === length || packets.at(-1)?.length !== 64), "the host is left waiting");
  equal(closing, length > 0);
  return answer;
}

const descriptor = (type: number, index: number, length: number) => ask(0x80, 6, (type << 8) | index, 0, length);
const text = (index = 0) => Buffer.from(descriptor(3, index, 255)?.slice(2) ?? []).toString("utf16le");

test("it takes its address, and loses it in a reset", () => {
  deepEqual(ask(0, 5, 23, 0, 0), []);
  equal(chip.readUint32(AT.usb), 23);
  usb.resetDevice();
  pico.run(0.02);
  equal(chip.readUint32(AT.usb), 0);
});

test("it names itself, with the flash chip's number", () => {
  const device = descriptor(1, 0, 64) ?? [];
  deepEqual(device.slice(0, 8), [18, 1, 0, 2, 2, 2, 0, 64]);
  deepEqual(descriptor(1, 0, 8), device.slice(0, 8));
  deepEqual(descriptor(3, 0, 255), [4, 3, 9, 4]);
  equal(text(device[16]), Buffer.from(FLASH_ID).toString("hex").toUpperCase());
  equal(text(device[15]), "vitalkit");
});

test("its configuration is a whole chain of descriptors", () => {
  const bytes = descriptor(2, 0, 255) ?? [];
  const types = [];
  let at = 0;
  for (; at < bytes.length; at += bytes[at] || Infinity) types.push(bytes[at + 1]);
  deepEqual([at, bytes[2]], [bytes.length, bytes.length]);
  deepEqual(types, [2, 4, 0x24, 0x24, 0x24, 0x24, 5, 4, 5, 5]);
});

test("it stalls what it does not know, and then goes on", () => {
  equal(descriptor(6, 0, 10), undefined); // A device of full speed has no qualifier.
  equal(descriptor(3, 0xee, 18), undefined);
  equal(ask(0xc0, 6, 0x100, 0, 18), undefined);
  equal(ask(0, 9, 2, 0, 0), undefined);
  deepEqual(ask(0x80, 0, 0, 0, 2), [0, 0]);
});

test("it keeps its configuration and a line coding", () => {
  const coding = [0x40, 0x42, 0x0f, 0, 0, 0, 8];
  deepEqual(ask(0, 9, 1, 0, 0), []);
  deepEqual(ask(0x80, 8, 0, 0, 1), [1]);
  deepEqual(ask(0x21, 0x20, 0, 0, 7, coding), []);
  deepEqual(ask(0xa1, 0x21, 0, 0, 7), coding);
  deepEqual(ask(0x21, 0x22, 3, 0, 0), []);
  deepEqual(ask(2, 1, 0, 0x02, 0), []);
});
