// Numbers and codes as the user reads them.

const ENDS: Record<string, string> = {
  battery: "Its battery is empty: charge it.",
  cable: "Nothing is measured on the charging cable: unplug it.",
  full: "Its memory is full: download and erase it under Device.",
  fault: "Its memory or sensors have failed: run the self-test under Device.",
  link: "The link was lost for too long.",
  no_finger: "No finger came onto the sensor: hold one there and try again.",
  no_channels: "Every channel is switched off: switch one on under Device.",
  power: "Its power failed.",
};

const RHYTHMS: Record<string, string> = {
  sinus: "Looks like sinus rhythm",
  af: "Looks like atrial fibrillation",
  other: "Not a plain sinus rhythm",
  unreadable: "The rhythm cannot be told",
};

/** What is worth a curve, by its key in summary.json and its column in trends.csv. */
export const MEASURES = [
  { label: "Heart rate", unit: "bpm", figure: "ecg.heart_rate_bpm", trend: "heart_rate_bpm", decimals: 0 },
  { label: "Pulse", unit: "bpm", figure: "ppg.pulse_rate_bpm", trend: "pulse_rate_bpm", decimals: 0 },
  { label: "SpO₂", unit: "%", figure: "ppg.spo2_pct", trend: "spo2_pct", decimals: 0 },
  { label: "Variability", unit: "ms", figure: "ecg.hrv.rmssd_ms", trend: "", decimals: 0 },
  { label: "Breathing", unit: "/min", figure: "breathing.rate_bpm", trend: "breath_rate_bpm", decimals: 0 },
  { label: "Systolic pressure", unit: "mmHg", figure: "pressure.systolic_mmhg", trend: "systolic_mmhg", decimals: 0 },
  { label: "Skin temperature", unit: "°C", figure: "temperature.mean_c", trend: "temperature_c", decimals: 1 },
];

/** Empty for an end that was asked for. */
export const sayEnd = (end = "") => ENDS[end] ?? "";

export const sayRhythm = (rhythm: unknown) => RHYTHMS[String(rhythm)];

export const sayKey = (key: string) => key.charAt(0).toUpperCase() + key.slice(1).replaceAll(/[_-]/g, " ");

export function saySize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const size = bytes / 1000 ** power;
  return `${size.toFixed(power > 0 && size < 10 ? 1 : 0)} ${["bytes", "kB", "MB", "GB"][power]}`;
}

/** "4:05", or from an hour on or if asked, "0:04:05". */
export function sayClock(seconds: number, withHours = seconds >= 3600): string {
  const two = (number: number) => String(Math.floor(number) % 60).padStart(2, "0");
  const head = withHours ? `${Math.floor(seconds / 3600)}:${two(seconds / 60)}` : Math.floor(seconds / 60);
  return `${head}:${two(seconds)}`;
}

export const sayDate = (ms: number) => new Date(ms).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
