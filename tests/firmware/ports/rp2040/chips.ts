// The simulator's patient and chip models, from chips.c. The card's content is a file.
import { fstatSync, openSync, readFileSync, readSync, writeSync } from "node:fs";

export const CHIPS = { ads1296r: 0, card: 1, max30102: 2, mpu9250: 3, tmp117: 4, bq25120: 5 };
export type Chip = keyof typeof CHIPS;

export interface Chips {
  memory: WebAssembly.Memory;
  begin(cardBytes: number, stallEvery: number): void;
  next_beat_s(afterS: number): number;
  ad8232_volts(ns: number): number;
  set_charger_cd(high: boolean): void;
  power(chip: number, ns: number, on: boolean): void;
  interrupting(chip: number, ns: number): number;
  next_interrupt_ns(chip: number, ns: number): number;
  spi_select(chip: number, ns: number, mode: number, hz: number, selected: boolean): void;
  spi_exchange(chip: number, ns: number, byte: number): number;
  i2c_buffer(which: number): number;
  i2c(address: number, ns: number, outSize: number, inSize: number): number;
  i2c_rehearse(address: number, ns: number, outSize: number, reads: boolean): number;
}

const ZEROS = new Uint8Array(1 << 20);

/** A file that `make` has put beside this program. */
export const built = (name: string) => readFileSync(new URL(name, import.meta.url));

/** The card pauses for half a second once in `stallEvery` writes. */
export function loadChips(cardPath: string | undefined, stallEvery: number): Chips {
  const file = cardPath ? openSync(cardPath, "r+") : -1;
  const view = (at: number, size: number) => new Uint8Array(chips.memory.buffer, at, size);
  const card = {
    card_read: (_: number, offset: bigint, at: number, size: number) =>
      readSync(file, view(at, size), 0, size, Number(offset)) === size,
    card_write: (_: number, offset: bigint, at: number, size: number) =>
      writeSync(file, view(at, size), 0, size, Number(offset)) === size,
    card_zero(_: number, offset: bigint, size: bigint) {
      const end = Number(offset + size);
      for (let at = Number(offset); at < end; ) at += writeSync(file, ZEROS, 0, Math.min(ZEROS.length, end - at), at);
      return true;
    },
  };
  const instance = new WebAssembly.Instance(new WebAssembly.Module(built("chips.wasm")), { card });
  const chips = instance.exports as unknown as Chips;
  chips.begin(cardPath ? fstatSync(file).size : 1 << 20, stallEvery);
  return chips;
}
