import type { Session } from "../device/session";
import { Strap } from "../device/strap";
import { Monitor } from "../draw/monitor";
import type { Entry } from "../library/library";
import { analyseEntry } from "../library/reader";
import { EcgQuality, Kind, Mark, Vital } from "../messages";
import { button, card, confirm, field, row } from "../ui/controls";
import { type Child, h, setChildren, setText } from "../ui/dom";
import { announce, complain } from "../ui/notices";
import { sayClock, sayEnd, sayKey, sayRhythm } from "../ui/words";
import { findingsList } from "./findings";
import { vitalTiles } from "./tiles";

function sayState(session: Session): string {
  const { link, status } = session;
  if (link !== "up") return link === "lost" ? "Reconnecting" : "Connecting";
  const elapsedS = session.elapsedS();
  if (status.state === "measuring" && elapsedS !== undefined)
    return `Recording ${sayClock(elapsedS)} · ${session.keeping()}`;
  return status.active ? sayKey(status.state ?? "") : "Ready";
}

/** What needs the user's hand, the most pressing first. */
function sayTrouble({ trouble, link, status, vitals, channels }: Session): string {
  const refills = status.active && status.recording ? " It goes on recording, and the gap will be refilled." : "";
  if (link !== "up") return trouble || (link === "lost" ? `The device is out of reach.${refills}` : "");
  if (!status.active) return sayEnd(status.end);
  const bits = vitals.get(Vital.electrodesOff) ?? 0;
  const off = channels.filter(({ kind }) => kind === Kind.ecg).filter((_, lead) => bits & (1 << lead));
  if (off.length > 0) return `Electrode off on lead ${off.map(({ name }) => name).join(", ")}. Press it back on.`;
  // A front end that cannot sense its electrodes shows a loose one only by its signal.
  const quality = vitals.get(Vital.ecgQuality);
  return quality === EcgQuality.flat || quality === EcgQuality.clipped ? "No ECG. Touch every electrode." : trouble;
}

async function enterCuff(session: Session): Promise<void> {
  const pressure = (min: number, max: number) => h("input", { type: "number", min, max, required: true });
  const [systolic, diastolic] = [pressure(50, 300), pressure(20, 200)];
  systolic.oninput = () => diastolic.setAttribute("max", String(systolic.valueAsNumber - 1));
  const why = h(
    "p",
    "muted",
    "Enter what the cuff shows now. It goes into the recording, and calibrates the estimate of pressure.",
  );
  if (
    !(await confirm(
      "Cuff reading",
      "Add",
      "primary",
      why,
      field("Systolic, mmHg", systolic),
      field("Diastolic, mmHg", diastolic),
    ))
  )
    return;
  await session.mark({
    kind: Mark.cuff,
    systolic_mmhg: systolic.valueAsNumber,
    diastolic_mmhg: diastolic.valueAsNumber,
  });
  announce("The cuff reading is in the recording.");
}

/** The steps of a spot measurement, and its countdown. */
function spotGuide(session: Session) {
  const [count, advice, bar] = [
    h("p", "countdown"),
    h("p", { role: "status" }),
    h("progress", { "aria-label": "Measurement" }),
  ];
  const element = h("div", "card guide", count, h("div", "stack", advice, bar));
  function update(): void {
    const { active, state, duration_ms = 0 } = session.status;
    const elapsedS = (active && session.elapsedS()) || 0;
    const isMeasuring = state === "measuring" && duration_ms > 0;
    element.hidden = !session.isSpot;
    count.hidden = !isMeasuring;
    bar.hidden = !isMeasuring;
    if (isMeasuring) bar.value = (1000 * elapsedS) / duration_ms;
    setText(count, String(Math.max(0, Math.ceil(duration_ms / 1000 - elapsedS))));
    if (!active)
      setText(advice, "Sit down, rest your arms on a table, touch the electrodes lightly, and press Measure.");
    else
      setText(
        advice,
        state === "waiting" ? "Lay a finger on the sensor." : "Hold still, breathe as usual, and do not talk.",
      );
  }
  return { element, update };
}

/** What is connected, as it measures. */
export class Live {
  readonly element: HTMLElement;
  private readonly state = h("p", "state");
  private readonly trouble = h("p", { class: "banner", role: "alert" });
  private readonly verdict = h("div", { class: "verdict", "aria-live": "polite" });
  private readonly title = h("h1");
  private readonly go = button("", () => (this.session.status.active ? this.session.stop() : this.session.start()));
  private readonly marks: HTMLButtonElement[];
  private readonly parts: { element: HTMLElement; update(): void }[];
  private readonly monitor = new Monitor(
    () => this.session.channels.filter(({ kind }) => kind === Kind.ecg).length === 2 && this.session.isSpot,
  );
  private wasActive = false;

  constructor(
    private readonly session: Session,
    private readonly review: (entry: Entry) => void,
    footer: Child,
  ) {
    const markSymptom = () =>
      session.mark({ kind: Mark.symptom }).then(() => announce("The symptom is marked in the recording."));
    const [guide, tiles] = [spotGuide(session), vitalTiles(session)];
    this.marks = [button("Mark symptom", markSymptom), button("Cuff reading", () => enterCuff(session))];
    this.parts = [guide, tiles];
    const heading = h("div", "heading", h("div", "", this.title, this.state), row(...this.marks, this.go));
    this.element = h(
      "div",
      "screen live",
      heading,
      this.trouble,
      this.verdict,
      guide.element,
      tiles.element,
      this.monitor.element,
      footer,
    );
    session.traced.listen((piece) => this.monitor.add(piece));
    session.finished.listen((entry) => this.judge(entry).catch(complain));
    session.changed.listen(() => this.update());
    this.update();
    requestAnimationFrame(() => this.animate());
  }

  private animate(): void {
    if (!this.element.isConnected) return;
    requestAnimationFrame(() => this.animate());
    if (this.monitor.element.offsetParent)
      this.monitor.draw(this.session.status.active ? "Waiting for a signal" : "The trace appears here");
    setText(this.state, sayState(this.session));
    this.parts[0]?.update();
  }

  private update(): void {
    const { session, go, monitor } = this;
    const { active, state } = session.status;
    const isUp = session.link === "up";
    if (active && !this.wasActive) {
      monitor.clear();
      this.verdict.replaceChildren();
    }
    this.wasActive = Boolean(active);
    monitor.isRunning = isUp && state === "measuring";
    monitor.element.hidden = !session.hasWaves();
    setText(this.title, session.name);
    setText(this.trouble, sayTrouble(session));
    setText(go, active ? "Stop" : session.isSpot ? "Measure" : "Record");
    go.className = active ? "" : "primary";
    go.disabled = !isUp && !(active && session instanceof Strap);
    this.state.dataset.state = !isUp ? "away" : active ? "active" : "ready";
    for (const mark of this.marks) mark.hidden = !monitor.isRunning;
    for (const part of this.parts) part.update();
  }

  private async judge(entry: Entry): Promise<void> {
    const analysis = await analyseEntry(entry);
    const title = sayRhythm(analysis.figures["ecg.rhythm"]) ?? "Recording saved";
    const open = button("Review and report", () => this.review(entry), "primary");
    setChildren(this.verdict, card(title, findingsList(analysis), row(open)));
  }
}
