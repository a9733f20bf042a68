import type { Scale, Sheet } from "./sheet";
import { MM } from "./sheet";
import { firstFrom, type View } from "./view";

interface Leg {
  timeS: number;
  y: number;
}

/** Two points on the paper, and what lies between them. */
export class Calipers {
  from: Leg;
  to: Leg;

  /** They begin on the two beats in the middle of the view. */
  constructor(view: View) {
    const { times_s } = view.analysis.beats;
    const next = firstFrom(times_s, view.middleS);
    const [before = -1, after = Infinity] = [times_s[next - 1], times_s[next]];
    const fit = before >= view.startS && after <= view.endS;
    this.from = { timeS: fit ? before : view.middleS - view.spanS / 10, y: 60 };
    this.to = { timeS: fit ? after : view.middleS, y: 60 };
  }

  /** The gain is left out where heights are no voltage. */
  say(gain?: number): string {
    const seconds = Math.abs(this.to.timeS - this.from.timeS);
    const height = Math.abs(this.to.y - this.from.y);
    const parts = [seconds < 10 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`];
    if (seconds >= 0.2 && seconds < 10) parts.push(`${Math.round(60 / seconds)} bpm`);
    if (gain && height > 0) parts.push(`${(height / MM / gain).toFixed(2)} mV`);
    return parts.join(" · ");
  }

  draw(sheet: Sheet, x: Scale, text: string): void {
    const [from, to] = [x(this.from.timeS), x(this.to.timeS)];
    const [left, width] = [Math.min(from, to), Math.abs(to - from)];
    sheet.box(left, 0, width, sheet.height, "accent", 0.08);
    for (const across of [from, to]) sheet.box(across - 0.5, 0, 1, sheet.height, "accent");
    for (const { y } of [this.from, this.to]) sheet.box(left, y - 0.5, width, 1, "accent");
    sheet.label(text, left + width / 2, Math.min(this.from.y, this.to.y) - 7, "accent", "center");
  }
}
