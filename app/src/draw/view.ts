import type { Analysis } from "../library/reader";
import { Signal } from "../signal";
import { sayClock } from "../ui/words";

const SHORTEST_SPAN_S = 0.6;
const DAY_S = 86_400;

/** The index of the first time at or after another. */
export function firstFrom(timesS: ArrayLike<number>, timeS: number): number {
  let [low, high] = [0, timesS.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((timesS[middle] as number) < timeS) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The stretch of a recording that the review shows. */
export class View {
  readonly changed = new Signal();
  startS = 0;
  spanS = 10;
  /** Millimetres a millivolt. */
  gain = 10;

  constructor(readonly analysis: Analysis) {}

  get endS(): number {
    return this.startS + this.spanS;
  }

  get middleS(): number {
    return this.startS + this.spanS / 2;
  }

  /** Puts a time at a share of the width. */
  show(timeS: number, spanS = this.spanS, share = 0.5): void {
    const durationS = this.analysis.duration_s;
    this.spanS = Math.min(Math.max(spanS, SHORTEST_SPAN_S), Math.max(durationS, 60));
    this.startS = Math.max(0, Math.min(timeS - share * this.spanS, durationS - this.spanS));
    this.changed.raise();
  }

  pan(spans: number): void {
    this.show(this.middleS + spans * this.spanS);
  }

  zoom(factor: number, share = 0.5): void {
    this.show(this.startS + share * this.spanS, this.spanS * factor, share);
  }

  /** By the wall clock where the recording has one, else from its start. */
  say(timeS: number): string {
    const { start_of_day_s, duration_s } = this.analysis;
    if (start_of_day_s === undefined) return sayClock(timeS + 1e-6, duration_s >= 3600);
    const clockS = start_of_day_s + timeS + 1e-6;
    return (duration_s > DAY_S ? `day ${Math.floor(clockS / DAY_S) + 1}, ` : "") + sayClock(clockS % DAY_S, true);
  }

  /** Round times, at most so many. */
  ticks(startS: number, endS: number, most: number): number[] {
    const steps = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14_400, 21_600, 43_200, DAY_S, 3 * DAY_S];
    const stepS = steps.find((step) => (endS - startS) / step <= most) ?? 20 * DAY_S;
    const shiftS = this.analysis.start_of_day_s ?? 0;
    const firstS = Math.ceil((startS + shiftS) / stepS) * stepS - shiftS;
    return Array.from({ length: Math.max(0, Math.ceil((endS - firstS) / stepS)) }, (_, n) => firstS + n * stepS);
  }
}
