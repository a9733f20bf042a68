// The contract with the C code in app/bridge/: what the page may call, and what it is told.

export type Bytes = Uint8Array<ArrayBuffer>;

/** As in <vitalkit/signal.h>, <vitalkit/status.h> and docs/protocol.md. */
export const Kind = { ecg: 1, ppg: 2, red: 3, infrared: 4, respiration: 5 } as const;
export const Status = { ok: 0, identity: 6, notFound: 9, foreign: 10, state: 12 } as const;
export const Mode = { saved: 0, check: 1, both: 3, stream: 4 } as const;
export const Mark = { symptom: 4, cuff: 6 } as const;
export const EcgQuality = { flat: 2, clipped: 3 } as const;
export const Vital = {
  heartRate: 0,
  variability: 1,
  pulseRate: 2,
  spo2: 3,
  breathing: 5,
  temperature: 6,
  humidity: 7,
  battery: 10,
  steps: 12,
  fibrillation: 13,
  ecgQuality: 14,
  electrodesOff: 15,
  ppgQuality: 16,
} as const;

type NumberKey =
  | "index"
  | "recording"
  | "size_bytes"
  | "finished"
  | "time_us"
  | "duration_ms"
  | "elapsed_ms"
  | "active"
  | "mode"
  | "battery_pct"
  | "charging"
  | "result"
  | "volume"
  | "first_recording"
  | "recordings"
  | "memory_bytes"
  | "free_bytes"
  | "spot"
  | "erasing"
  | "detail"
  | "kind"
  | "systolic_mmhg"
  | "diastolic_mmhg";
type TextKey = "name" | "value" | "state" | "end" | "device" | "serial" | "firmware" | "choices";

/** Of the protocol's requests and replies. What is unknown is left out. */
export type Fields = Partial<Record<NumberKey, number> & Record<TextKey, string>>;
export type Reply = Fields & { status: number; status_text: string };

export type Operation =
  | "about"
  | "status"
  | "recording"
  | "setting"
  | "log"
  | "test_result"
  | "channel"
  | "set"
  | "set_clock"
  | "start"
  | "stop"
  | "mark"
  | "test"
  | "erase"
  | "format";

/** Value n belongs to start_s + n * step_s; NaN is unknown. */
export interface Series {
  name: string;
  start_s: number;
  step_s: number;
  values: Float32Array;
}

export interface Messages {
  packet: { bytes: Bytes };
  line: { up: number };
  greeted: { status: number };
  reply: Reply;
  status: Fields;
  bytes: { bytes: Bytes };
  skipped: { size: number };
  fetched: { status: number };
  vital: { number: number; value?: number };
  trace: Series & { kind: number; derived?: number };
  characteristic: { which: number; service: string; uuid: string; measures: number; start?: Bytes; stop?: Bytes };
  source: { name: string; kind: number };
  profile: { name: string; description: string; has_radio: number };
  scenario: { name: string; description: string };
  progress: { activity: string; share: number };
  failure: { text: string };
  warning: { text: string };
  recording: { duration_s: number; duration: string; start: string; start_of_day_s?: number };
  channel: { index: number; name: string; kind: number; rate_hz: number; in_mv: number };
  finding: { topic: string; text: string; notable: number };
  figure: { key: string; number?: number; text?: string };
  episode: { name: string; tone: string; detail: string; start_s: number; end_s: number };
  beats: { times_s: Float64Array; rates_bpm: Float32Array; labels: Bytes };
  trend: Series;
  file: { blob: Blob };
}

export type Message = { [Type in keyof Messages]: { type: Type } & Messages[Type] }[keyof Messages];

/** The bridge's functions without their "vk_", and first the worker's own. Bytes become a pointer and a size. */
export interface Calls {
  add_file: [name: string, content: Blob];
  take_file: [name: string];
  repeat: [name: "phone_tick" | "foreign_tick" | "sim_tick", everyMs: number];
  phone_begin: [session: number, serial: boolean];
  phone_connect: [up: boolean];
  phone_receive: [bytes: Uint8Array];
  phone_put_number: [key: string, value: number];
  phone_put_text: [key: string, value: string];
  phone_ask: [operation: Operation];
  phone_fetch: [id: number, offset: number, tail: Uint8Array];
  phone_cancel: [];
  phone_leave: [];
  foreign_list: [];
  foreign_begin: [offered: number, name: string, timeUs: number, zoneMinutes: number];
  foreign_take: [which: number, value: Uint8Array];
  foreign_break: [];
  foreign_mark: [kind: number, systolicMmhg: number, diastolicMmhg: number];
  foreign_finish: [];
  sim_list: [];
  sim_begin: [profile: string, seed: number, timeUs: number];
  sim_scenario: [name: string];
  sim_skip: [ms: number];
  sim_write: [bytes: Uint8Array];
  sim_wear: [electrodeLoose: boolean, fingerOff: boolean, outOfRange: boolean];
  reader_open: [path: string, columns: string, rateHz: number, record: number, cacheMib: number];
  reader_trace: [channel: number, startS: number, endS: number];
  reader_write_results: [folder: string];
  reader_convert: [path: string];
}

export interface Call {
  name: keyof Calls;
  args: unknown[];
}

/** Each call gets exactly one answer that `ends` it, in order. */
export interface Answer {
  messages: Message[];
  ends: boolean;
}

export function ofType<Type extends keyof Messages>(messages: Message[], type: Type): Messages[Type][] {
  return messages.filter((message) => message.type === type) as unknown as Messages[Type][];
}
