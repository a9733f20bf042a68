import type { Entry } from "../library/library";
import { type Fields, Kind, type Message, type Messages } from "../messages";
import { Signal } from "../signal";

/** What the live screen shows of whatever is connected. */
export abstract class Session {
  readonly changed = new Signal();
  readonly traced = new Signal<Messages["trace"]>();
  /** A recording has been saved to its end. */
  readonly finished = new Signal<Entry>();
  readonly failed = new Signal<unknown>();

  name = "Device";
  link: "connecting" | "up" | "lost" = "connecting";
  trouble = "";
  isSpot = false;
  /** It will say whether there is atrial fibrillation while it measures. */
  followsRhythm = false;
  status: Fields = {};
  channels: Fields[] = [];
  /** By the numbers of `Vital`. One that the device has once told stays in the map, as undefined while unknown. */
  readonly vitals = new Map<number, number | undefined>();
  private statusMs = 0;

  abstract start(): Promise<void>;
  abstract stop(): Promise<void>;
  abstract mark(fields: Fields): Promise<void>;
  abstract close(): Promise<void>;
  /** What is happening to the recording under way, in a few words. */
  abstract keeping(): string;

  /** It is taken to have some until its channels are known. */
  hasWaves(): boolean {
    return this.channels.length === 0 || this.channels.some(({ kind = 0 }) => kind <= Kind.respiration);
  }

  /** Undefined unless it is measuring. */
  elapsedS(): number | undefined {
    const { elapsed_ms } = this.status;
    return elapsed_ms === undefined ? undefined : Math.max(0, elapsed_ms + performance.now() - this.statusMs) / 1000;
  }

  protected takeStatus(status: Fields): void {
    this.status = status;
    this.statusMs = performance.now();
    this.changed.raise();
  }

  protected takeNews(message: Message): void {
    if (message.type === "trace") this.traced.raise(message);
    if (message.type === "failure") this.failed.raise(new Error(message.text));
    if (message.type !== "vital") return;
    if (message.value !== undefined || this.vitals.has(message.number)) this.vitals.set(message.number, message.value);
    this.changed.raise();
  }

  protected forgetVitals(): void {
    for (const number of this.vitals.keys()) this.vitals.set(number, undefined);
  }

  protected setLink(up: boolean): void {
    if (up && this.link !== "up") this.trouble = "";
    if (!up) this.forgetVitals();
    if (up || this.link === "up") this.link = up ? "up" : "lost";
    this.changed.raise();
  }

  protected readonly troubled = (why: string): void => {
    this.trouble = why;
    this.changed.raise();
  };
}
