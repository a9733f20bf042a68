import { extent, scale } from "../draw/sheet";
import { listGrowing } from "../library/keeper";
import { type Entry, libraryChanged, listEntries, removeEntry } from "../library/library";
import { button, card, confirm, field, row, select } from "../ui/controls";
import { h, setChildren, svg } from "../ui/dom";
import { complain } from "../ui/notices";
import { MEASURES, sayDate, sayRhythm, saySize } from "../ui/words";
import { sayFigures } from "./findings";

const EMPTY = "Nothing yet. What you record or download is kept here, in this browser alone.";

/** One measure across recordings, which come oldest first. It takes two to make a trend. */
function trendChart({ label, unit, figure, decimals }: (typeof MEASURES)[number], entries: Entry[]) {
  const known = entries.filter((entry) => typeof entry.figures?.[figure] === "number");
  const values = known.map((entry) => Number(entry.figures?.[figure]));
  if (known.length < 2) return false;
  const [low, high] = extent(values);
  const [first, last] = extent(known.map((entry) => entry.startMs));
  const [x, y] = [scale(first - 1, last + 1, 6, 234), scale(low - 1, high + 1, 58, 6)];
  const points = known.map((entry, i) => ({
    cx: x(entry.startMs),
    cy: y(values[i] ?? 0),
    when: sayDate(entry.startMs),
  }));
  const say = (value = 0) => value.toFixed(decimals);
  const chart = svg(
    "svg",
    {
      class: "spark",
      viewBox: "0 0 240 64",
      role: "img",
      "aria-label": `${label}, oldest first: ${values.map(say).join(", ")}`,
    },
    svg("polyline", { points: points.map(({ cx, cy }) => `${cx},${cy}`).join(" ") }),
    ...points.map(({ cx, cy, when }, i) =>
      svg("circle", { cx, cy, r: 3 }, svg("title", {}, `${when}: ${say(values[i])} ${unit}`)),
    ),
  );
  const latest = h("p", "value", say(values.at(-1)), h("small", "", unit));
  const range = say(low) === say(high) ? "Unchanged" : `From ${say(low)} to ${say(high)}`;
  return h("div", "tile", h("h3", "", label), latest, chart, h("p", "muted", range));
}

async function remove(entry: Entry): Promise<void> {
  if ((await listGrowing()).has(entry.key)) throw new Error("This recording is still coming in. Stop it first.");
  const what = h("p", "", `${entry.wearer}, ${sayDate(entry.startMs)}, will be gone from this browser for good.`);
  if (await confirm("Delete this recording?", "Delete", "danger", what)) await removeEntry(entry.key);
}

/** The recordings that this browser keeps, and their trends. */
export class History {
  readonly element = h("div", "screen");
  private wearer = "";
  private shown?: string;

  constructor(private readonly review: (entry: Entry) => void) {
    libraryChanged.listen(() => this.element.hidden || this.refresh());
  }

  /** A recording that merely grows does not redraw the list under the user's hands. */
  async refresh(force = false): Promise<void> {
    const entries = await listEntries().catch((error) => complain(error) ?? []);
    const growing = await listGrowing();
    const state = JSON.stringify(entries.map(({ key, whole, duration }) => [key, whole, duration, growing.has(key)]));
    if (state === this.shown && !force) return;
    this.shown = state;
    const list =
      entries.length > 0
        ? h("ul", "list", ...entries.map((entry) => this.item(entry, growing.has(entry.key))))
        : h("p", "muted", EMPTY);
    setChildren(this.element, h("h1", "", "History"), this.trends(entries), card("Recordings", list));
  }

  /** Of one wearer at a time, so that a simulated patient never enters a real one's curve. */
  private trends(entries: Entry[]) {
    const chartsOf = (wearer: string) => {
      const own = entries.filter((entry) => entry.wearer === wearer).reverse();
      return MEASURES.map((measure) => trendChart(measure, own)).filter(Boolean);
    };
    const wearers = [...new Set(entries.map((entry) => entry.wearer))].filter((wearer) => chartsOf(wearer).length > 0);
    if (wearers.length === 0) return false;
    if (!wearers.includes(this.wearer)) this.wearer = wearers[0] ?? "";
    const charts = h("div", "tiles wide", ...chartsOf(this.wearer));
    const choice = select(
      wearers.map((wearer) => [wearer, wearer]),
      this.wearer,
      (wearer) => {
        this.wearer = wearer;
        setChildren(charts, ...chartsOf(wearer));
      },
    );
    return h(
      "section",
      "stack",
      h("div", "heading", h("h2", "", "Trends"), h("div", "compact", field("Of", choice))),
      charts,
    );
  }

  private item(entry: Entry, isGrowing: boolean): HTMLElement {
    const state = !entry.whole && (isGrowing ? "coming in" : "incomplete");
    const about = [entry.wearer, entry.duration, saySize(entry.size), state];
    const figures = sayFigures(entry.figures)
      .slice(0, 3)
      .map((pair) => pair.join(" "));
    const outcome = [sayRhythm(entry.figures?.["ecg.rhythm"]), ...figures].filter(Boolean).join(" · ");
    const text = h(
      "div",
      "",
      h("h3", "", sayDate(entry.startMs)),
      h("p", "muted", about.filter(Boolean).join(" · ")),
      h("p", "", outcome),
    );
    return h(
      "li",
      "",
      text,
      row(
        button("Open", () => this.review(entry)),
        button("Delete", () => remove(entry), "quiet"),
      ),
    );
  }
}
