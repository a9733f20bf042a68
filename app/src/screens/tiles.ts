import type { Session } from "../device/session";
import { Kind, Vital } from "../messages";
import { h, setText } from "../ui/dom";

const ECG_TROUBLES = [
  "",
  "An electrode is off",
  "The signal is flat",
  "The signal is clipped",
  "Too much noise",
  "No samples",
];
const PULSE_TROUBLE = "No clear pulse";

const TILES = [
  { vital: Vital.heartRate, label: "Heart rate", unit: "bpm", sensor: Kind.ecg },
  { vital: Vital.fibrillation, label: "Rhythm", unit: "", sensor: Kind.ecg },
  { vital: Vital.spo2, label: "SpO₂", unit: "%", sensor: Kind.infrared },
  { vital: Vital.pulseRate, label: "Pulse", unit: "bpm", sensor: Kind.infrared },
  { vital: Vital.variability, label: "Variability", unit: "ms" },
  { vital: Vital.breathing, label: "Breathing", unit: "/min", sensor: Kind.respiration },
  { vital: Vital.temperature, label: "Skin", unit: "°C", decimals: 1 },
  { vital: Vital.humidity, label: "Humidity", unit: "%" },
  { vital: Vital.steps, label: "Steps", unit: "" },
  { vital: Vital.battery, label: "Battery", unit: "%" },
];

function whyUnknown({ link, status, vitals }: Session, sensor?: number): string {
  if (link !== "up") return "No link";
  if (!status.active) return "Not measuring";
  if (sensor === Kind.infrared && vitals.get(Vital.ppgQuality)) return PULSE_TROUBLE;
  return (sensor === Kind.ecg && ECG_TROUBLES[vitals.get(Vital.ecgQuality) ?? 0]) || "Not yet";
}

/** The vital signs. One that is unknown says why, and never shows an old value. */
export function vitalTiles(session: Session) {
  const tiles = TILES.map((tile) => {
    const [number, unit, why] = [h("span"), h("small"), h("span", "why")];
    return {
      ...tile,
      parts: { number, unit, why },
      element: h("div", "tile", h("dt", "", tile.label), h("dd", "value", number, unit, why)),
    };
  });
  function update(): void {
    const { vitals, status, link, channels } = session;
    for (const { vital, unit, decimals, sensor, parts, element } of tiles) {
      const value = vitals.get(vital) ?? (vital === Vital.battery && link === "up" ? status.battery_pct : undefined);
      const isRhythm = vital === Vital.fibrillation;
      const isAwaited = channels.some(({ kind }) => kind === sensor) && (!isRhythm || session.followsRhythm);
      element.hidden = value === undefined && !vitals.has(vital) && !isAwaited;
      element.classList.toggle("notable", isRhythm && value === 1);
      setText(parts.number, value === undefined ? "" : isRhythm ? (value ? "AF" : "No AF") : value.toFixed(decimals));
      setText(parts.unit, value === undefined ? "" : unit);
      setText(parts.why, value === undefined ? whyUnknown(session, sensor) : "");
    }
  }
  return { element: h("dl", "tiles", ...tiles.map((tile) => tile.element)), update };
}
