import type { Core } from "../core";
import { Keeper } from "../library/keeper";
import { type Entry, pieceBefore } from "../library/library";
import { type Message, Status } from "../messages";

const CHECK_BYTES = 32;
/** More than any device holds unwritten, and so can lose with its power. */
const MOST_STEP_BACK_BYTES = 1 << 18;
const CANCELLED = -1;

async function tailBefore(key: string, offset: number): Promise<Uint8Array> {
  let tail: number[] = [];
  while (tail.length < CHECK_BYTES) {
    const piece = await pieceBefore(key, offset - tail.length);
    if (!piece) break;
    tail = [...piece.bytes.slice(-CHECK_BYTES), ...tail];
  }
  return new Uint8Array(tail);
}

/** Copies one recording into the library, from where an earlier copy stopped, and follows it if it still grows. */
export class Transfer {
  /** Resolves once all that came is saved: true if that is the whole recording. */
  readonly done: Promise<boolean>;
  private keeper?: Keeper;
  private settle?: (status: number) => void;
  private endedWith?: number;

  /** Recording 0 is the one that is only streamed. */
  constructor(
    private readonly core: Core,
    readonly id: number,
    readonly entry: Entry,
  ) {
    this.done = this.run();
  }

  take(message: Message): void {
    if (message.type === "bytes") this.keeper?.add(message.bytes);
    if (message.type === "skipped" && this.keeper) this.entry.skipped += message.size;
    if (message.type === "fetched") this.settle?.(message.status);
  }

  /** Another recording has taken its place. */
  abandon(): void {
    this.end(Status.notFound).catch(() => {});
  }

  cancel(): Promise<void> {
    return this.end(CANCELLED);
  }

  private async end(status: number): Promise<void> {
    if (this.endedWith === undefined) {
      this.endedWith = status;
      await this.core.call("phone_cancel").finally(() => this.settle?.(status));
    }
    await this.done.catch(() => {});
  }

  private async fetch(): Promise<number> {
    const { key, size, skipped } = this.entry;
    const tail = this.id === 0 ? new Uint8Array() : await tailBefore(key, size);
    if (this.endedWith !== undefined) return this.endedWith;
    const keeper = new Keeper(this.entry);
    this.keeper = keeper;
    this.core.tell("phone_fetch", this.id, size + skipped, tail);
    const status = await new Promise<number>((resolve) => {
      this.settle = resolve;
    });
    this.keeper = undefined;
    await keeper.close(status === Status.ok);
    return status;
  }

  private async run(): Promise<boolean> {
    const held = this.entry.size;
    let status = await this.fetch();
    // A loss of power costs the device its last seconds, which the copy may have: it goes on from before them.
    for (let step = 256; status === Status.identity && this.id > 0 && step <= MOST_STEP_BACK_BYTES; step *= 2) {
      this.entry.size = (await pieceBefore(this.entry.key, held - step))?.at ?? 0;
      status = await this.fetch();
    }
    if (status === Status.ok || status === CANCELLED) return status === Status.ok;
    throw new Error("The device can no longer give this recording. History keeps what had come.");
  }
}
