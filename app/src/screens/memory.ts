import type { Device, Stored } from "../device/device";
import type { Entry } from "../library/library";
import { analyseEntry } from "../library/reader";
import { Status } from "../messages";
import { pause } from "../signal";
import { button, card, confirm, row } from "../ui/controls";
import { h, setChildren, setText } from "../ui/dom";
import { announce } from "../ui/notices";
import { sayClock, sayDate, saySize } from "../ui/words";

const WATCH_MS = 200;
const WIPING = "Erasing. A large card takes minutes.";

function sayStored({ id, facts }: Stored): string {
  return facts.time_us === undefined ? `Recording ${id}` : sayDate(facts.time_us / 1000);
}

/** The recordings on the device. */
export class Memory {
  readonly element: HTMLElement;
  private readonly room = h("p", "muted");
  private readonly list = h("ul", "list");
  private readonly all = button("Download all", () => this.download(this.stored));
  private readonly wipe = button("Erase", () => this.erase(), "danger");
  private stored: Stored[] = [];
  private bars = new Map<number, HTMLProgressElement>();
  private listed = "";
  private isWiping = false;

  constructor(
    private readonly device: Device,
    private readonly review: (entry: Entry) => void,
  ) {
    this.element = card("Recordings on the device", this.room, this.list, row(this.all, this.wipe));
  }

  update(): void {
    const { status, link, transfer } = this.device;
    const { result, free_bytes = 0, memory_bytes = 0, recordings = 0, erasing, active } = status;
    const trouble =
      result === Status.foreign
        ? "Its memory holds something else, and is left alone."
        : "It has no memory that it can use.";
    const room = `${recordings || "None"} stored · ${saySize(free_bytes)} free of ${saySize(memory_bytes)}`;
    setText(this.room, erasing || this.isWiping ? WIPING : result === Status.ok ? room : trouble);
    this.all.disabled = link !== "up" || recordings === 0;
    setText(this.wipe, result === Status.foreign ? "Format" : "Erase");
    this.wipe.disabled = link !== "up" || Boolean(active) || (recordings === 0 && result !== Status.foreign);
    const state = [status.first_recording, recordings, active, transfer?.id].join();
    if (link !== "up" || state === this.listed) return;
    this.listed = state;
    this.refresh().catch(() => this.forget());
  }

  /** The next update lists the recordings anew. */
  forget(): void {
    this.listed = "";
  }

  private async refresh(): Promise<void> {
    this.stored = await this.device.listStored();
    this.bars = new Map();
    setChildren(this.list, ...this.stored.toReversed().map((stored) => this.item(stored)));
  }

  private item(stored: Stored): HTMLElement {
    const { id, facts, entry } = stored;
    const { transfer } = this.device;
    const size = facts.size_bytes ?? 0;
    const isComing = transfer?.id === id;
    const held = entry.whole ? "downloaded" : entry.size > 0 && !isComing ? `${saySize(entry.size)} downloaded` : "";
    const about = facts.finished
      ? [sayClock((facts.duration_ms ?? 0) / 1000), saySize(size), held]
      : ["under way", isComing ? "being saved here" : held];
    const bar =
      isComing && Boolean(facts.finished) && h("progress", { "aria-label": "Download", max: size, value: entry.size });
    if (bar) this.bars.set(id, bar);
    const text = h("div", "", h("h3", "", sayStored(stored)), h("p", "muted", about.filter(Boolean).join(" · ")), bar);
    if (isComing) return h("li", "", text, bar && button("Pause", () => transfer.cancel()));
    const action = entry.whole
      ? button("Open", () => this.review(entry))
      : button(entry.size > 0 ? "Resume" : "Download", () => this.download([stored]));
    return h("li", "", text, action);
  }

  /** One that is under way comes last, and is followed to its end. */
  private async download(wanted: Stored[]): Promise<void> {
    const watch = setInterval(() => {
      const { transfer } = this.device;
      if (transfer) this.bars.get(transfer.id)?.setAttribute("value", String(transfer.entry.size));
    }, WATCH_MS);
    try {
      for (const { id } of wanted.filter(({ entry }) => !entry.whole)) {
        const entry = await this.device.download(id);
        if (!entry) return;
        await analyseEntry(entry).catch(() => {}); // Opening it will say why.
      }
      announce("Downloaded, and kept in History.");
    } finally {
      clearInterval(watch);
    }
  }

  private async erase(): Promise<void> {
    const { device } = this;
    const stored = await device.listStored();
    const missing = stored.filter(({ entry }) => !entry.whole);
    const isForeign = device.status.result === Status.foreign;
    const loss = `${missing.length} of ${stored.length} ${missing.length === 1 ? "has" : "have"} not been downloaded, and will be lost for good:`;
    const safe = isForeign
      ? "Whatever its memory holds will be lost for good."
      : "Every recording on it has been downloaded to this browser.";
    const names = missing.length > 0 && h("ul", "", ...missing.map((item) => h("li", "", sayStored(item))));
    const [question, verb] = isForeign ? ["Format its memory?", "Format"] : ["Erase the device?", "Erase"];
    if (!(await confirm(question, verb, "danger", h("p", "", names ? loss : safe), names))) return;
    this.isWiping = true;
    this.update();
    try {
      await device.demand(isForeign ? "format" : "erase", { recording: stored.at(-1)?.id });
      for (await device.refresh(); device.status.erasing; await device.refresh()) await pause(WATCH_MS);
    } finally {
      this.isWiping = false;
      this.update();
    }
    announce(isForeign ? "Its memory is formatted." : "The device is erased.");
  }
}
