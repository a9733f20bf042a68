import type { Bytes } from "../messages";
import { pause, Signal } from "../signal";
import { type Entry, NewerLibrary, writeEnd } from "./library";

const RETRY_MS = 2000;
const LOCK_PREFIX = "vitalkit ";

/** Why recordings cannot be saved, or "" once they can again. */
export const savingTrouble = new Signal<string>();

const growingHere = new Set<string>();

/** The keys of the entries that are being written, which must not be deleted. Other tabs tell theirs by a lock, where
 * the page's address allows locks. */
export async function listGrowing(): Promise<Set<string | undefined>> {
  const { held = [] } = (await navigator.locks?.query().catch(() => undefined)) ?? {};
  return new Set([...growingHere, ...held.map(({ name }) => name?.slice(LOCK_PREFIX.length))]);
}

function explain(error: unknown): string {
  if (error instanceof NewerLibrary) return `The recording is not being saved. ${error.message}`;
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
  private unlock = () => {};

  /** The entry is as it is on the disk. */
  constructor(readonly entry: Entry) {
    const closed = new Promise<void>((resolve) => {
      this.unlock = resolve;
    });
    growingHere.add(entry.key);
    navigator.locks?.request(LOCK_PREFIX + entry.key, { mode: "shared" }, () => closed).catch(() => {});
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
    growingHere.delete(this.entry.key);
    this.unlock();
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
