import { Closed } from "../core";
import type { Entry } from "../library/library";
import { type Analysis, entryFile, type Hints, principal, Reader } from "../library/reader";
import { button, card, field, row } from "../ui/controls";
import { type Child, h, setChildren, setText } from "../ui/dom";
import { sayDate, sayKey } from "../ui/words";
import { exportActions } from "./exports";
import { findingsList } from "./findings";
import { Viewer } from "./viewer";

const FORMATS = "vitalkit, EDF, BDF, WFDB (choose all its files), CSV, Apple Watch, Polar, Kardia and more.";

/** One recording, from the history or from the user's files. */
export class Review {
  readonly element = h("div", "screen");
  private reader?: Reader;
  private readonly picker = h("input", { type: "file", multiple: true, hidden: true, "aria-label": "Recording files" });

  /** `reveal` brings the screen to the front. */
  constructor(private readonly reveal: () => void) {
    this.picker.onchange = () => {
      this.openFiles([...(this.picker.files ?? [])]);
      this.picker.value = "";
    };
    this.invite();
  }

  chooser(label = "Open a file", style = ""): HTMLButtonElement {
    return button(label, () => this.picker.click(), style);
  }

  private show(...children: Child[]): void {
    setChildren(this.element, ...children, this.picker);
  }

  private invite(...trouble: Child[]): void {
    const zone = h(
      "div",
      "card drop",
      h("h2", "", "Drop a recording here"),
      h("p", "muted", FORMATS),
      this.chooser("Open a file", "primary"),
    );
    this.show(h("h1", "", "Review"), ...trouble, zone);
  }

  openEntry(entry: Entry): Promise<void> {
    return this.open(
      entry.wearer,
      (reader) => reader.openEntry(entry),
      (reader, analysis) =>
        this.present(entry.wearer, sayDate(entry.startMs), reader, analysis, () => entryFile(entry)),
    );
  }

  async openFiles(files: File[], hints: Hints = {}): Promise<void> {
    const first = principal(files);
    if (!first) return;
    const original = /\.vkr$/i.test(first.name) ? async () => first : undefined;
    const present = (reader: Reader, analysis: Analysis) =>
      this.present(
        first.name,
        analysis.start,
        reader,
        analysis,
        original,
        this.hintsFor(analysis.warnings.join(), files, hints),
      );
    await this.open(
      first.name,
      (reader) => reader.open(files, hints),
      present,
      (why) => this.hintsFor(why, files, hints),
    );
  }

  /** Where a message names an option of the command line, the user can give it here. */
  private hintsFor(message: string, files: File[], given: Hints): Child {
    if (!/--(rate|columns|record)/.test(message) && Object.keys(given).length === 0) return undefined;
    const rate = h("input", { type: "number", min: 0.0001, step: "any", value: given.rateHz || "" });
    const columns = h("input", { placeholder: "time_ms,ecg", value: given.columns, autocapitalize: "off" });
    const record = h("input", { type: "number", min: 1, value: given.record || "" });
    const fields = [
      field("Samples a second (--rate)", rate),
      field("Columns (--columns)", columns),
      field("Recording (--record)", record),
    ];
    const form = h("form", "row base", ...fields, h("button", "", "Open again"));
    form.onsubmit = (event) => {
      event.preventDefault();
      this.openFiles(files, { rateHz: Number(rate.value), columns: columns.value, record: Number(record.value) });
    };
    return form;
  }

  private async open(
    title: string,
    load: (reader: Reader) => Promise<Analysis>,
    present: (reader: Reader, analysis: Analysis) => void,
    remedy: (why: string) => Child = () => undefined,
  ): Promise<void> {
    const activity = h("p", "muted", "Opening");
    const bar = h("progress", { "aria-label": "Opening" });
    const reader = new Reader((progress) => {
      if (progress.activity) setText(activity, sayKey(progress.activity));
      bar.value = progress.share;
    });
    const cancel = () => {
      reader.close();
      this.invite();
    };
    this.reader?.close();
    this.reader = reader;
    this.show(h("h1", "", title), h("div", "card", activity, bar, row(button("Cancel", cancel))));
    this.reveal();
    try {
      present(reader, await load(reader));
    } catch (error) {
      reader.close();
      if (error instanceof Closed) return;
      const why = error instanceof Error ? error.message : String(error);
      this.invite(card("This does not open", h("p", { role: "alert" }, why), remedy(why)));
    }
  }

  private present(
    title: string,
    start: string,
    reader: Reader,
    analysis: Analysis,
    original?: () => Promise<File>,
    remedy?: Child,
  ): void {
    const about = h("p", "muted", [start, analysis.duration].filter(Boolean).join(" · "));
    const actions = exportActions(reader, analysis, original);
    const warnings = analysis.warnings.map((warning) => h("li", "", warning));
    actions.append(this.chooser());
    this.show(
      h("div", "heading", h("div", "", h("h1", "", title), about), actions),
      new Viewer(analysis, reader).element,
      card("Findings", findingsList(analysis)),
      (warnings.length > 0 || Boolean(remedy)) &&
        card("About the file", warnings.length > 0 && h("ul", "", ...warnings), remedy),
    );
  }
}
