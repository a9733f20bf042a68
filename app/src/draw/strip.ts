import type { Reader } from "../library/reader";
import { Kind, type Messages } from "../messages";
import { complain } from "../ui/notices";
import type { Calipers } from "./calipers";
import { drawLanes, lanesHeight } from "./lanes";
import { type Scale, Sheet, scale, within } from "./sheet";
import { BEAT_COLOURS, drawEpisodes, drawTicks, drawTrends, type Trend, trendsHeight } from "./trends";
import { firstFrom, type View } from "./view";

/** Past this the waves run together, and beats and trends say more. */
const LONGEST_WAVES_S = 150;
const SLOWEST_WAVE_HZ = 10;
const MOST_LANES = 16;
/** From afar, a name over a narrower episode would seem to belong to its neighbours. */
const NAMED_WIDTH = 30;
const HEAD = 38;
const FOOT = 20;

/** What is in view: signals on paper, or from afar, beats and trends. */
export class Strip {
  readonly sheet = new Sheet();
  calipers?: Calipers;
  readonly channels: Messages["channel"][];
  /** It reaches a span past both ends of the view, so that panning finds it ready. */
  private held = { startS: 0, endS: 0, traces: [] as Messages["trace"][] };
  private isFetching = false;

  constructor(
    private readonly view: View,
    private readonly reader: Reader,
    private readonly trends: Trend[],
  ) {
    const waves = view.analysis.channels.filter(({ rate_hz }) => rate_hz >= SLOWEST_WAVE_HZ);
    const ofBody = waves.filter(({ kind }) => kind >= Kind.ecg && kind <= Kind.respiration);
    this.channels = (ofBody.length > 0 ? ofBody : waves).toSorted((a, b) => a.kind - b.kind).slice(0, MOST_LANES);
  }

  get showsWaves(): boolean {
    return this.channels.length > 0 && this.view.spanS <= LONGEST_WAVES_S;
  }

  sayCalipers(): string {
    const inMv = this.showsWaves && this.channels.some(({ kind, in_mv }) => kind === Kind.ecg && in_mv);
    const ecgBottom =
      HEAD +
      lanesHeight(
        this.channels.filter(({ kind }) => kind === Kind.ecg),
        this.view.gain,
      );
    const isOnEcg = this.calipers && Math.max(this.calipers.from.y, this.calipers.to.y) <= ecgBottom;
    return this.calipers?.say(inMv && isOnEcg ? this.view.gain : undefined) ?? "";
  }

  draw(): void {
    const { sheet, view } = this;
    const height = this.showsWaves ? lanesHeight(this.channels, view.gain) : trendsHeight(view, this.trends);
    if (!sheet.begin(HEAD + height + FOOT, this.showsWaves ? "paper" : "surface")) return;
    const x = scale(view.startS, view.endS, 0, sheet.width);
    if (this.showsWaves) this.drawWaves(x);
    else drawTrends(sheet, view, this.trends, x, HEAD);
    drawEpisodes(sheet, view.analysis, x, 0, 5);
    this.nameEpisodes(x);
    drawTicks(sheet, view, view.startS, view.endS);
    this.calipers?.draw(sheet, x, this.sayCalipers());
  }

  private nameEpisodes(x: Scale): void {
    const { sheet, view } = this;
    const seen = view.analysis.episodes.filter(({ start_s, end_s }) => end_s >= view.startS && start_s <= view.endS);
    let free = 10;
    for (const { name, tone, start_s, end_s } of seen.sort((a, b) => a.start_s - b.start_s)) {
      const left = Math.max(x(start_s), this.showsWaves ? free : 10);
      if (left < free || (!this.showsWaves && x(end_s) - left < NAMED_WIDTH)) continue;
      sheet.label(name, left, 19, tone);
      free = left + sheet.pen.measureText(name).width + 14;
    }
  }

  private drawWaves(x: Scale): void {
    const { sheet, view } = this;
    const lanes = this.channels.map((channel, index) => ({
      ...channel,
      isUncalibrated: channel.kind === Kind.ecg && !channel.in_mv,
      pieces: this.held.traces.slice(index, index + 1).map((trace) => within(trace, view.startS, view.endS)),
    }));
    sheet.paper(x(0));
    drawLanes(sheet, lanes, x, view.gain, HEAD);
    const { times_s, labels } = view.analysis.beats;
    const [first, end] = [firstFrom(times_s, view.startS), firstFrom(times_s, view.endS)];
    for (let i = first; i < end; i++) {
      const label = String.fromCharCode(labels[i] ?? 0);
      if (label !== "N" || sheet.width / (end - first) > 20)
        sheet.label(label, x(times_s[i] ?? 0), 35, BEAT_COLOURS[label], "center");
    }
    this.fetch().catch(complain);
  }

  private async fetch(): Promise<void> {
    const { view, held } = this;
    const marginS = view.spanS / 3;
    if (this.isFetching || (held.startS <= view.startS - marginS && held.endS >= view.endS + marginS)) return;
    const [startS, endS] = [view.startS - view.spanS, view.endS + view.spanS];
    const indices = this.channels.map(({ index }) => index);
    this.isFetching = true;
    this.held = { startS, endS, traces: await this.reader.traces(indices, Math.max(0, startS), endS) };
    this.isFetching = false;
    view.changed.raise();
  }
}
