// Signals one above the other, as the live screen and the review both draw them.
import { Kind, type Series } from "../messages";
import { extent, MM, type Scale, type Sheet, scale } from "./sheet";

export interface Lane {
  name: string;
  kind: number;
  pieces: Series[];
  /** An ECG that the file gives no voltage for. */
  isUncalibrated?: boolean;
}

export const GAINS: [string, string][] = ["5", "10", "20", "40"].map((gain) => [gain, `${gain} mm/mV`]);
export const SPEEDS: [string, string][] = ["12.5", "25", "50", "100"].map((speed) => [speed, `${speed} mm/s`]);

const NAMES: Record<number, string> = {
  [Kind.red]: "Red",
  [Kind.infrared]: "Infrared",
  [Kind.respiration]: "Breathing",
};

const isLight = (kind: number) => kind === Kind.red || kind === Kind.infrared;

export const laneName = ({ name, kind }: Pick<Lane, "name" | "kind">) => NAMES[kind] ?? name;

function laneHeight(kind: number, gain: number): number {
  return (kind === Kind.ecg ? Math.min(60, Math.max(20, 2.5 * gain)) : 20) * MM;
}

export const lanesHeight = (lanes: { kind: number }[], gain: number) =>
  lanes.reduce((sum, lane) => sum + laneHeight(lane.kind, gain), 0);

/** Light falls as the pulse arrives, so it is drawn upside down, as on any oximeter. */
function fitted(lane: Lane, top: number, bottom: number): Scale {
  const [low, high] = extent(lane.pieces.flatMap((piece) => extent(piece.values)));
  if (low === high) return (value) => value - low + (top + bottom) / 2;
  return isLight(lane.kind) ? scale(low, high, top, bottom) : scale(low, high, bottom, top);
}

function ink(kind: number): string {
  if (kind === Kind.ecg) return "trace";
  return kind === Kind.ppg || isLight(kind) ? "red" : "teal";
}

/** The gain is in millimetres a millivolt. Other signals fill their lanes. */
export function drawLanes(sheet: Sheet, lanes: Lane[], x: Scale, gain: number, firstTop: number): void {
  let top = firstTop;
  for (const lane of lanes) {
    const height = laneHeight(lane.kind, gain);
    const zero = top + 0.6 * height;
    const isTrue = lane.kind === Kind.ecg && !lane.isUncalibrated;
    const y = isTrue ? scale(0, 1, zero, zero - gain * MM) : fitted(lane, top + 16, top + height - 8);
    sheet.curve(lane.pieces, x, y, ink(lane.kind));
    sheet.label(laneName(lane) + (lane.isUncalibrated ? ", not to scale" : ""), 10, top + 17);
    top += height;
  }
}
