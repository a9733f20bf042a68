import { Kind, type Messages } from "../messages";
import { field, select, toggle } from "../ui/controls";
import { h } from "../ui/dom";
import { drawLanes, GAINS, type Lane, laneName, lanesHeight, SPEEDS } from "./lanes";
import { darkScheme, MM, Sheet, scale, within } from "./sheet";

const KEPT_S = 45;
/** Samples come in bursts. The paper runs a burst behind and this much more, so that it runs evenly. */
const LAG_S = 0.08;
const JUMP_S = 2;
const LIMB_LEADS = ["I", "II", "III", "aVR", "aVL", "aVF"];
const EMPTY_HEIGHT = 50 * MM;

type LiveLane = Lane & { isShown: boolean };

function rank({ name, kind }: Lane): number {
  return kind === Kind.ecg && LIMB_LEADS.includes(name) ? LIMB_LEADS.indexOf(name) : LIMB_LEADS.length + kind;
}

/** The live trace, on paper that moves. */
export class Monitor {
  readonly element: HTMLElement;
  /** Whether the paper moves on; else it stops at the last sample. */
  isRunning = false;
  private readonly sheet = new Sheet();
  private readonly choices = h("div", { class: "row", role: "group", "aria-label": "Signals shown" });
  private readonly wishes = new Map<string, boolean>();
  private lanes: LiveLane[] = [];
  private newestS = 0;
  /** The page's clock less the recording's. */
  private offsetS = Number.NaN;
  private burstS = 0;
  private gain = 10;
  private speed = 25;
  private drawn = "";

  /** Leads that follow from others are hidden at first, unless they are the point of the device. */
  constructor(private readonly showsDerived: () => boolean) {
    Object.assign(this.sheet.canvas, { role: "img", ariaLabel: "The live trace" });
    const gain = select(GAINS, "10", (value) => {
      this.gain = Number(value);
    });
    const speed = select(SPEEDS, "25", (value) => {
      this.speed = Number(value);
    });
    const scales = h("div", "row compact", field("Speed", speed), field("Gain", gain));
    this.element = h("div", "card flush", this.sheet.canvas, h("div", "toolbar", this.choices, scales));
  }

  clear(): void {
    this.lanes = [];
    this.newestS = 0;
    this.offsetS = Number.NaN;
    this.choices.replaceChildren();
  }

  add(piece: Messages["trace"]): void {
    const endS = piece.start_s + piece.values.length * piece.step_s;
    if (endS < this.newestS - JUMP_S) this.clear();
    const lane = this.lanes.find(({ name }) => name === piece.name) ?? this.addLane(piece);
    lane.pieces.push(piece);
    while ((lane.pieces[0]?.start_s ?? endS) < endS - KEPT_S) lane.pieces.shift();
    if (endS <= this.newestS) return;
    this.newestS = endS;
    this.burstS = Math.max(this.burstS * 0.999, endS - piece.start_s);
    const offsetS = performance.now() / 1000 - endS;
    this.offsetS = Math.abs(offsetS - this.offsetS) < JUMP_S ? this.offsetS + (offsetS - this.offsetS) / 50 : offsetS;
  }

  private addLane({ name, kind, derived }: Messages["trace"]): LiveLane {
    const isShown = this.wishes.get(name) ?? (derived ? this.showsDerived() : kind !== Kind.red);
    const added = { name, kind, pieces: [], isShown };
    this.lanes = [...this.lanes, added].sort((a, b) => rank(a) - rank(b));
    const choice = (lane: LiveLane) =>
      toggle(laneName(lane), lane.isShown, (on) => {
        lane.isShown = on;
        this.wishes.set(lane.name, on);
      });
    this.choices.replaceChildren(...this.lanes.map(choice));
    return added;
  }

  /** For every frame. The hint shows while there is no signal. */
  draw(hint: string): void {
    const { sheet, gain, speed } = this;
    const shown = this.lanes.filter((lane) => lane.isShown);
    const endS =
      this.isRunning && this.newestS > 0 ? performance.now() / 1000 - this.offsetS - this.burstS - LAG_S : this.newestS;
    const state = [endS, gain, speed, shown.length, hint, sheet.canvas.clientWidth, darkScheme.matches].join();
    if (state === this.drawn) return;
    this.drawn = state;
    if (!sheet.begin(Math.max(EMPTY_HEIGHT, lanesHeight(shown, gain)), "paper")) return;
    const startS = endS - sheet.width / (speed * MM);
    const visible = (lane: Lane) => ({ ...lane, pieces: lane.pieces.map((piece) => within(piece, startS, endS)) });
    sheet.paper(0);
    drawLanes(sheet, shown.map(visible), scale(startS, endS, 0, sheet.width), gain, 0);
    if (this.lanes.length === 0) sheet.label(hint, sheet.width / 2, sheet.height / 2, "muted", "center");
  }
}
