import { Calipers } from "../draw/calipers";
import { followGestures } from "../draw/gestures";
import { GAINS, SPEEDS } from "../draw/lanes";
import { Overview } from "../draw/overview";
import { darkScheme, MM } from "../draw/sheet";
import { Strip } from "../draw/strip";
import { leadingTrend, listTrends } from "../draw/trends";
import { firstFrom, View } from "../draw/view";
import type { Analysis, Reader } from "../library/reader";
import { button, field, iconButton, row, select } from "../ui/controls";
import { h, perFrame, setText } from "../ui/dom";

/** The share of the width at which a finding is shown. */
const FINDING_AT = 0.3;
const ALL = "All findings";
const BEAT_NAMES: Record<string, string> = { V: "Ventricular beat", S: "Supraventricular beat" };
const KEYS = "Arrow keys move, plus and minus zoom, N and P go to the next and previous finding, C sets the calipers.";

interface Stop {
  name: string;
  detail: string;
  start_s: number;
}

/** The places to jump to, by kind. Single beats are too many to count among all findings, unless there are no others. */
function listStops({ episodes, beats }: Analysis): Map<string, Stop[]> {
  const singles: Stop[] = [];
  beats.labels.forEach((code, i) => {
    const name = BEAT_NAMES[String.fromCharCode(code)];
    if (name) singles.push({ name, detail: "", start_s: beats.times_s[i] ?? 0 });
  });
  const all = (episodes.length > 0 ? episodes : singles).toSorted((a, b) => a.start_s - b.start_s);
  const stops = new Map<string, Stop[]>([[ALL, all]]);
  for (const stop of [...episodes, ...singles])
    (stops.get(stop.name) ?? stops.set(stop.name, []).get(stop.name))?.push(stop);
  return stops;
}

/** The recording itself, from the whole of it to one beat, with its controls. */
export class Viewer {
  readonly element: HTMLElement;
  private readonly view: View;
  private readonly strip: Strip;
  private readonly overview: Overview;
  private readonly stops: Map<string, Stop[]>;
  private readonly speed = select([["", ""], ...SPEEDS], "25", (value) => this.setSpeed(Number(value)));
  private readonly calipers = button("Calipers", () => this.switchCalipers());
  private readonly readout = h("output", "readout");
  private kind = ALL;
  private width = 0;
  /** The finding last jumped to, and where that left the view. */
  private visit?: { index: number; startS: number; text: string };

  constructor(analysis: Analysis, reader: Reader) {
    const view = new View(analysis);
    const trends = listTrends(analysis);
    this.view = view;
    this.strip = new Strip(view, reader, trends);
    this.overview = new Overview(view, leadingTrend(trends));
    this.stops = listStops(analysis);
    const { canvas } = this.strip.sheet;
    Object.assign(canvas, { className: "strip", tabIndex: 0, role: "application", ariaLabel: `The signals. ${KEYS}` });
    followGestures(this.strip, view, { n: () => this.jump(1), p: () => this.jump(-1), c: () => this.switchCalipers() });
    this.element = h("div", "card flush", this.navigation(), this.overview.sheet.canvas, canvas, this.scales());

    const draw = perFrame(() => this.draw());
    view.changed.listen(draw);
    darkScheme.onchange = draw; // In place of the last viewer's, which is then freed.
    new ResizeObserver(() => this.fit()).observe(canvas);
  }

  private navigation(): HTMLElement {
    const options = [...this.stops].map(([name, stops]): [string, string] => [name, `${name} (${stops.length})`]);
    const kinds = select(options, ALL, (kind) => {
      this.kind = kind;
      this.visit = { index: -1, startS: this.view.startS, text: "" };
      this.jump(1);
    });
    kinds.ariaLabel = "Kind of finding";
    const previous = iconButton("previous", "Previous finding", () => this.jump(-1));
    const next = iconButton("next", "Next finding", () => this.jump(1));
    const hasStops = this.stops.size > 1;
    return h("div", "toolbar", hasStops && h("div", "row whole", previous, kinds, next), this.readout);
  }

  private scales(): HTMLElement {
    const { view } = this;
    const gain = select(GAINS, "10", (value) => {
      view.gain = Number(value);
      view.changed.raise();
    });
    const zoom = row(
      iconButton("less", "Zoom out", () => view.zoom(2)),
      iconButton("more", "Zoom in", () => view.zoom(0.5)),
      button("Whole", () => view.show(0, view.analysis.duration_s)),
      this.calipers,
    );
    const hasWaves = this.strip.channels.length > 0;
    return h(
      "div",
      "toolbar",
      zoom,
      hasWaves && h("div", "row compact", field("Speed", this.speed), field("Gain", gain)),
    );
  }

  /** A new width keeps the speed. */
  private fit(): void {
    const { view, strip } = this;
    const { canvas } = strip.sheet;
    const { width } = this;
    if (canvas.clientWidth === 0 || canvas.clientWidth === width) return;
    const firstSpanS = strip.channels.length > 0 ? canvas.clientWidth / (25 * MM) : view.analysis.duration_s;
    const spanS = strip.showsWaves ? (view.spanS * canvas.clientWidth) / width : view.spanS;
    this.width = canvas.clientWidth;
    const share = view.startS > 0 ? FINDING_AT : 0;
    view.show(view.startS + share * view.spanS, width === 0 ? firstSpanS : spanS, share);
  }

  private setSpeed(mmPerS: number, timeS = this.view.middleS, share = 0.5): void {
    this.view.show(timeS, this.width / (mmPerS * MM), share);
  }

  private switchCalipers(): void {
    this.strip.calipers = this.strip.calipers ? undefined : new Calipers(this.view);
    this.strip.sheet.canvas.focus({ preventScroll: true });
    this.view.changed.raise();
  }

  private jump(direction: 1 | -1): void {
    const { view, strip, visit } = this;
    const stops = this.stops.get(this.kind) ?? [];
    const ahead = firstFrom(
      stops.map((stop) => stop.start_s),
      view.startS,
    );
    const wanted = visit?.startS === view.startS ? visit.index + direction : ahead + Math.min(0, direction);
    const index = (wanted + stops.length) % stops.length;
    const stop = stops[index];
    if (!stop) return;
    if (strip.channels.length > 0 && !strip.showsWaves) this.setSpeed(25, stop.start_s, FINDING_AT);
    else view.show(stop.start_s, strip.showsWaves ? view.spanS : Math.min(view.spanS, 600), FINDING_AT);
    const what = stop.detail ? `${stop.name}, ${stop.detail}` : stop.name;
    this.visit = {
      index,
      startS: view.startS,
      text: `${index + 1} of ${stops.length}: ${what}, at ${view.say(stop.start_s)}`,
    };
  }

  private draw(): void {
    const { view, strip, speed, visit } = this;
    strip.draw();
    this.overview.draw();
    const mmPerS = String(Number((strip.sheet.width / MM / view.spanS).toPrecision(3)));
    const isUsual = SPEEDS.some(([value]) => value === mmPerS);
    Object.assign(speed.options[0] ?? {}, { hidden: true, text: strip.showsWaves ? `${mmPerS} mm/s` : "Overview" });
    speed.value = isUsual ? mmPerS : "";
    this.calipers.ariaPressed = String(Boolean(strip.calipers));
    strip.sheet.canvas.classList.toggle("measuring", Boolean(strip.calipers));
    const stretch = `${view.say(view.startS)} to ${view.say(Math.min(view.endS, view.analysis.duration_s))}`;
    setText(this.readout, strip.sayCalipers() || (visit?.startS === view.startS && visit.text) || stretch);
  }
}
