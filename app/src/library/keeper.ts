import type { Bytes } from "../messages";
import { pause, Signal } from "../signal";
import { type Entry, writeEnd } from "./library";

const RETRY_MS = 2000;

/** Why recordings cannot be saved, or "" once they can again. */
export const savingTrouble = new Signal<string>();

/** The keys of the entries that are being written, which must not be deleted. */
export const growing = new Set<string>();

function explain(error: unknown): string {
  const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
  return isFull
    ? "The disk is full, so the recording is not being saved. Keep this page open and make room, for example in History: what has come meanwhile is then saved too."
    : "This browser refuses to save the recording. Leave private browsing, or allow this page to store data.";
}

/** Saves a recording's bytes as they come. What the disk refuses waits in memory, and is tried again. */
export class Keeper {
  private readonly waiting: Bytes[] = [];
  private work = Promise.resolve();
  private isDue = false;

  /** The entry is as it is on the disk. */
  constructor(readonly entry: Entry) {
    growing.add(entry.key);
    navigator.storage?.persist?.();
  }

  add(bytes: Bytes): void {
    this.waiting.push(bytes);
    if (this.isDue) return;
    this.isDue = true;
    this.work = this.work.then(() => this.save(false));
  }

  /** Resolves when all of it is on the disk. */
  async close(whole: boolean): Promise<void> {
    if (whole) this.work = this.work.then(() => this.save(true));
    await this.work;
    growing.delete(this.entry.key);
  }

  private async save(whole: boolean): Promise<void> {
    this.isDue = false;
    const bytes = new Uint8Array(await new Blob(this.waiting.splice(0)).arrayBuffer());
    for (let failed = false; ; failed = true) {
      const size = this.entry.size + bytes.length;
      try {
        if (size > 0) await writeEnd({ ...this.entry, size, whole }, bytes);
        Object.assign(this.entry, { size, whole });
        if (failed) savingTrouble.raise("");
        return;
      } catch (error) {
        savingTrouble.raise(explain(error));
        await pause(RETRY_MS);
      }
    }
  }
}
