import { type Entry, emptyEntry, listEntries } from "../library/library";
import { type Fields, type Message, Mode, type Operation, type Reply, Status } from "../messages";
import { pause } from "../signal";
import { sayEnd, saySize } from "../ui/words";
import { Client } from "./client";
import type { Line } from "./line";
import { Session } from "./session";
import { Simulation } from "./simulation";
import { Transfer } from "./transfer";

const POLL_MS = 2000;
/** A streamed recording has no number, and is told by its start, to within this. */
const SAME_START_MS = 2000;

/** A recording in the device's memory, and this browser's copy of it, which may be empty. */
export interface Stored {
  id: number;
  facts: Fields;
  entry: Entry;
}

/** When the recording began, by the device's clock, if one is being streamed and not stored. */
function streamStartOf({ mode, time_us = Date.now() * 1000, elapsed_ms }: Fields): number | undefined {
  return mode === Mode.stream && elapsed_ms !== undefined ? time_us / 1000 - elapsed_ms : undefined;
}

/** A vitalkit device. Whatever it streams is saved, with the gaps refilled from its memory. */
export class Device extends Session {
  readonly client: Client;
  about: Fields = {};
  settings: Reply[] = [];
  transfer?: Transfer;
  private chores = Promise.resolve();
  /** A recording has begun that is not followed yet. It is fetched even if it ends first. */
  private isDue = false;
  private isClosed = false;
  private streamStartMs?: number;

  constructor(readonly line: Line) {
    super();
    const changed = (up: boolean) => up || this.setLink(false);
    this.client = new Client(line, (message) => this.hear(message), { changed, troubled: this.troubled });
    this.poll();
  }

  /** Work that takes several requests is done in turn. */
  private inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const done = this.chores.then(work);
    this.chores = done.then(
      () => {},
      () => {},
    );
    return done;
  }

  private hear(message: Message): void {
    this.takeNews(message);
    this.transfer?.take(message);
    if (message.type === "status") this.takeStatus(message);
    if (message.type !== "greeted") return;
    this.line.understood?.(true);
    if (message.status === Status.ok) this.inTurn(() => this.meet()).catch(() => {});
    else this.troubled("This device speaks another version of the protocol. Update the app or its firmware.");
  }

  private async meet(): Promise<void> {
    this.about = await this.client.ask("about");
    const name = this.about.name || this.about.device || this.name;
    this.name = this.line instanceof Simulation ? `Simulated ${this.about.device}` : name;
    this.isSpot = Boolean(this.about.spot);
    this.followsRhythm = !this.isSpot;
    await this.refresh();
    if (this.status.time_us === undefined || (this.line instanceof Simulation && this.link === "connecting"))
      await this.setClock();
    if (this.settings.length === 0) this.settings = await this.client.list("setting");
    this.setLink(true);
  }

  /** The status also comes unasked, but may be lost; and only silence shows that a serial device has gone. */
  private async poll(): Promise<void> {
    for (; !this.isClosed; await pause(POLL_MS)) {
      if (this.link === "up") await this.refresh().catch(() => this.setLink(false));
      else if (this.about.device) await this.inTurn(() => this.meet()).catch(() => {});
    }
  }

  async refresh(): Promise<void> {
    this.takeStatus(await this.client.ask("status"));
  }

  protected override takeStatus(status: Fields): void {
    const { transfer } = this;
    this.streamStartMs = streamStartOf(status);
    const isFollowed = transfer?.id === 0 && this.isStreaming(transfer.entry);
    const isAnother = this.streamStartMs !== undefined && !isFollowed;
    const hasBegun = status.active && (!this.status.active || status.recording !== this.status.recording);
    if (hasBegun || isAnother) this.isDue = true;
    if (isAnother && transfer?.id === 0) transfer.abandon();
    super.takeStatus(status);
    this.followSoon();
  }

  private isStreaming({ startMs }: Entry): boolean {
    return this.streamStartMs !== undefined && Math.abs(startMs - this.streamStartMs) < SAME_START_MS;
  }

  private followSoon(): void {
    this.inTurn(() => this.follow()).catch(() => {}); // The next status tries again.
  }

  private async follow(): Promise<void> {
    const { active, recording, mode } = this.status;
    const { transfer, streamStartMs } = this;
    if (!this.isDue || recording === undefined || (recording === 0 && !active)) return;
    if (transfer && (transfer.id !== recording || (recording === 0 && !this.isStreaming(transfer.entry)))) return;
    // This goes before the channels, since a device keeps only the last moments of a stream.
    if (!transfer && (mode === Mode.both || streamStartMs !== undefined)) {
      const entry =
        streamStartMs === undefined ? (await this.stored(recording)).entry : await this.streamed(streamStartMs);
      if (!entry.whole)
        this.copy(recording, entry).done.then(
          (whole) => whole && entry.size > 0 && this.finished.raise(entry),
          (error) => this.failed.raise(error),
        );
    }
    this.channels = await this.client.list("channel");
    this.isDue = this.status.recording !== recording;
    this.changed.raise();
  }

  private copy(id: number, entry: Entry): Transfer {
    const transfer = new Transfer(this.client.core, id, entry);
    const forget = () => {
      if (this.transfer === transfer) this.transfer = undefined;
      if (id === 0) this.followSoon();
      this.changed.raise();
    };
    this.transfer = transfer;
    transfer.done.then(forget, forget);
    this.changed.raise();
    return transfer;
  }

  private blankEntry(key: string, startMs: number): Entry {
    const subject = this.settings.find((setting) => setting.name === "subject")?.value;
    return emptyEntry(key, subject ? `${this.name}, ${subject}` : this.name, startMs);
  }

  private async streamed(startMs: number): Promise<Entry> {
    const prefix = `${this.about.device}/${this.about.serial}/streamed/`;
    const isIt = (entry: Entry) => entry.key.startsWith(prefix) && !entry.whole && this.isStreaming(entry);
    return (await listEntries()).find(isIt) ?? this.blankEntry(prefix + startMs, startMs);
  }

  private async stored(id: number): Promise<Stored> {
    const facts = await this.demand("recording", { recording: id });
    const key = `${this.about.device}/${this.about.serial}/${this.status.volume}/${id}/${facts.time_us}`;
    const held = (await listEntries()).find((entry) => entry.key === key);
    return { id, facts, entry: held ?? this.blankEntry(key, (facts.time_us ?? Date.now() * 1000) / 1000) };
  }

  async listStored(): Promise<Stored[]> {
    await this.refresh();
    const { first_recording = 1, recordings = 0 } = this.status;
    const list: Stored[] = [];
    for (let id = first_recording; id < first_recording + recordings; id++) list.push(await this.stored(id));
    return list;
  }

  /** The live recording waits meanwhile, and catches up afterwards. Resolves to the entry if it is whole. */
  async download(id: number): Promise<Entry | undefined> {
    const transfer = await this.inTurn(async () => {
      if (this.transfer?.id === 0) throw new Error("This recording is only streamed, and cannot wait. Stop it first.");
      await this.transfer?.cancel();
      this.isDue = Boolean(this.status.active);
      return this.copy(id, (await this.stored(id)).entry);
    });
    return (await transfer.done) ? transfer.entry : undefined;
  }

  /** A request that must succeed. */
  async demand(operation: Operation, fields: Fields = {}): Promise<Reply> {
    const reply = await this.client.ask(operation, fields);
    if (reply.status === Status.ok) return reply;
    await this.refresh();
    const { active, end } = this.status;
    if (operation === "start" && !active) throw new Error(`The device does not record. ${sayEnd(end)}`);
    if (operation === "erase" && reply.status === Status.identity)
      throw new Error("Nothing was erased: the device has made a new recording meanwhile.");
    if (reply.status === Status.state) throw new Error(active ? "Stop the recording first." : "It is not recording.");
    throw new Error(`The device refuses: ${reply.status_text}.`);
  }

  async set(name: string, value: string): Promise<void> {
    await this.demand("set", { name, value });
    this.settings = await this.client.list("setting");
    this.changed.raise();
  }

  /** The zone is refused during a recording. */
  async setClock(): Promise<void> {
    await this.demand("set_clock", { time_us: Date.now() * 1000 });
    await this.client.ask("set", { name: "zone_min", value: String(-new Date().getTimezoneOffset()) });
  }

  /** By default it streams, and stores too if it can. */
  async start(mode: number = this.status.result === Status.ok ? Mode.both : Mode.stream): Promise<void> {
    await this.demand("start", { mode });
    await this.refresh();
  }

  async stop(): Promise<void> {
    await this.demand("stop");
  }

  async mark(fields: Fields): Promise<void> {
    await this.demand("mark", fields);
  }

  keeping(): string {
    if (this.transfer?.id === this.status.recording && this.transfer)
      return `${saySize(this.transfer.entry.size)} saved here`;
    return this.status.mode === Mode.check ? "only a check: nothing is kept" : "kept on the device";
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.transfer?.cancel().catch(() => {});
    await this.client.close();
  }
}
