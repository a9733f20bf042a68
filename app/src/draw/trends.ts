// A recording seen from afar: each beat as a dot at its rate, and the trends as curves.
import type { Analysis } from "../library/reader";
import type { Series } from "../messages";
import { MEASURES } from "../ui/words";
import { extent, type Scale, type Sheet, scale, within } from "./sheet";
import { firstFrom, type View } from "./view";

const BEATS_HEIGHT = 200;
const TREND_HEIGHT = 90;
/** With fewer, a phone may be left without any time. */
const FEWEST_TICK_PLACES = 3.5;
const [SLOWEST_BPM, FASTEST_BPM] = [20, 220];

export const BEAT_COLOURS: Record<string, string> = { N: "muted", Q: "grey", S: "blue", F: "violet", V: "red" };

export type Trend = Series & (typeof MEASURES)[number] & { low: number; high: number };

/** Those that have values, each with the range of its axis. */
export function listTrends(analysis: Analysis): Trend[] {
  return MEASURES.flatMap((measure) => {
    const series = analysis.trends.find(({ name }) => name === measure.trend);
    const [low, high] = extent(series?.values ?? []);
    return series && low <= high
      ? [{ ...series, ...measure, low: Math.ceil(low - 1), high: Math.floor(high + 1) }]
      : [];
  });
}

/** The first that makes a line: readings that lie far apart make none. */
export const leadingTrend = (trends: Trend[]) =>
  trends.find(({ values }) => values.some((value, i) => !Number.isNaN(value + (values[i + 1] ?? Number.NaN)))) ??
  trends[0];

export function drawEpisodes(sheet: Sheet, { episodes }: Analysis, x: Scale, top: number, height: number): void {
  // The gravest come first, and are drawn last.
  for (const { start_s, end_s, tone } of episodes.toReversed())
    if (x(end_s) >= 0 && x(start_s) <= sheet.width) {
      const [left, right] = [Math.max(0, x(start_s)), Math.min(sheet.width, x(end_s))];
      sheet.box(left, top, Math.max(2, right - left), height, tone);
    }
}

export function drawTicks(sheet: Sheet, view: View, startS: number, endS: number): void {
  const x = scale(startS, endS, 0, sheet.width);
  for (const timeS of view.ticks(startS, endS, Math.max(FEWEST_TICK_PLACES, sheet.width / 120))) {
    if (x(timeS) + sheet.pen.measureText(view.say(timeS)).width + 5 > sheet.width) break;
    sheet.box(x(timeS), sheet.height - 16, 1, 16, "grey");
    sheet.label(view.say(timeS), x(timeS) + 5, sheet.height - 5);
  }
}

function drawBeats(sheet: Sheet, view: View, x: Scale, top: number): void {
  const { times_s, rates_bpm, labels } = view.analysis.beats;
  const y = scale(SLOWEST_BPM, FASTEST_BPM, top + BEATS_HEIGHT, top);
  const [first, end] = [firstFrom(times_s, view.startS), firstFrom(times_s, view.endS)];
  const cell = end - first > 4 * sheet.width ? 2 : 1;
  const snap = (place: number) => cell * Math.round(place / cell);
  for (const rate of [50, 100, 150, 200]) sheet.box(0, Math.round(y(rate)), sheet.width, 1, "line");
  for (const [label, colour] of Object.entries(BEAT_COLOURS)) {
    const [code, size] = [label.charCodeAt(0), label === "N" ? 2 : 3];
    const inked = new Int32Array(BEATS_HEIGHT + 1).fill(-1); // A day has a hundred beats to a column of pixels.
    sheet.pen.fillStyle = sheet.colour(colour);
    for (let i = first; i < end; i++) {
      if (labels[i] !== code) continue;
      const across = snap(x(times_s[i] as number));
      const down = snap(y(Math.min(FASTEST_BPM, Math.max(SLOWEST_BPM, rates_bpm[i] as number))) - top);
      if (Number.isNaN(down) || inked[down] === across) continue;
      inked[down] = across;
      sheet.pen.fillRect(across - 1, top + down - 1, size, size);
    }
  }
  for (const rate of [50, 100, 150, 200]) sheet.label(String(rate), sheet.width - 8, y(rate) + 4, "muted", "right");
  sheet.label("Each beat, bpm", 10, top + 17);
}

const hasBeats = (view: View) => view.analysis.beats.times_s.length > 0;

/** The beats stand in for the heart rate's trend. */
const curves = (view: View, trends: Trend[]) =>
  trends.filter(({ name }) => name !== "heart_rate_bpm" || !hasBeats(view));

export const trendsHeight = (view: View, trends: Trend[]) =>
  (hasBeats(view) ? BEATS_HEIGHT : 0) + TREND_HEIGHT * curves(view, trends).length;

export function drawTrends(sheet: Sheet, view: View, trends: Trend[], x: Scale, firstTop: number): void {
  if (hasBeats(view)) drawBeats(sheet, view, x, firstTop);
  let top = firstTop + (hasBeats(view) ? BEATS_HEIGHT : 0);
  for (const trend of curves(view, trends)) {
    const y = scale(trend.low, trend.high, top + TREND_HEIGHT - 8, top + 14);
    sheet.box(0, top, sheet.width, 1, "line");
    const shown = within(trend, view.startS, view.endS);
    sheet.curve([shown], x, y, "teal", 1.8);
    shown.values.forEach((value, i, all) => {
      const isAlone = Number.isNaN(all[i - 1] ?? Number.NaN) && Number.isNaN(all[i + 1] ?? Number.NaN);
      if (isAlone && !Number.isNaN(value))
        sheet.box(x(shown.start_s + i * shown.step_s) - 2, y(value) - 2, 4, 4, "teal");
    });
    sheet.label(`${trend.label}, ${trend.unit}`, 10, top + 17);
    for (const value of [trend.low, trend.high])
      sheet.label(String(value), sheet.width - 8, y(value) + 4, "muted", "right");
    top += TREND_HEIGHT;
  }
}
