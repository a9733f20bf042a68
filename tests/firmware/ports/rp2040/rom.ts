// What the RP2040's boot ROM does with an image. The emulator has none.
import { ok } from "node:assert/strict";
import type { RP2040 } from "rp2040js";

const FLASH = 0x10000000;
const STAGE = 0x20041f00;

/** CRC-32/MPEG-2, a bit at a time as the data sheet defines it. */
export function checksum(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes)
    for (let bit = 7; bit >= 0; bit--) crc = (crc << 1) ^ (((crc >>> 31) ^ (byte >> bit)) & 1 ? 0x04c11db7 : 0);
  return crc >>> 0;
}

/** The ROM passes over a block that it does not like, and then never starts the program. */
export function flash(chip: RP2040, uf2: Buffer): void {
  const blocks = uf2.length / 512;
  for (let number = 0; number < blocks; number++) {
    const block = uf2.subarray(512 * number, 512 * (number + 1));
    const head = [0x0a324655, 0x9e5d5157, 0x2000, FLASH + 256 * number, 256, number, blocks, 0xe48bff56];
    const fits = head.every((word, i) => block.readUInt32LE(4 * i) === word) && block.readUInt32LE(508) === 0x0ab16f30;
    ok(fits, `block ${number} is not the next page of an RP2040's flash`);
    chip.flash.set(block.subarray(32, 32 + 256), 256 * number);
  }
}

/** RAM holds anything at first. */
export function boot(chip: RP2040): void {
  const sum = checksum(chip.flash.subarray(0, 252));
  ok(sum === Buffer.from(chip.flash.buffer).readUInt32LE(252), "the boot stage's checksum is wrong");
  chip.sram.fill(0xa5);
  chip.usbDPRAM.fill(0xa5);
  chip.sram.set(chip.flash.subarray(0, 256), STAGE - 0x20000000);
  chip.core.SP = STAGE;
  chip.core.LR = 0;
  chip.core.PC = STAGE;
}
