// Runs the C code: takes the page's calls in order, and passes on the messages that they cause.
import { inflateSync } from "fflate";
import wasmBase64 from "../../../build/wasm/vitalkit.wasm";
import type { Answer, Call, Message } from "../messages";
import { files, PagedFile } from "./files";
import { makeWasi } from "./wasi";

let draft: Record<string, unknown> = {};
let messages: Message[] = [];

const memory = (): ArrayBuffer => (exported.memory as WebAssembly.Memory).buffer;
const invoke = (name: string, ...args: unknown[]) => (exported[name] as (...args: unknown[]) => number)(...args) >>> 0;
const bytesAt = (at: number, size?: number) => new Uint8Array(memory(), at >>> 0, size);
const decoder = new TextDecoder();
const textAt = (at: number) => decoder.decode(bytesAt(at, bytesAt(at).indexOf(0)));

function put(key: number, value: unknown): void {
  draft[textAt(key)] = value;
}

function answer(ends: boolean): void {
  if (ends || messages.length > 0) postMessage({ messages, ends } satisfies Answer);
  messages = [];
}

const page = {
  now_ms: () => performance.timeOrigin + performance.now(),
  number: (key: number, number: number) => Number.isNaN(number) || put(key, number),
  text: (key: number, at: number) => at === 0 || put(key, textAt(at)),
  bytes: (key: number, at: number, count: number) => put(key, bytesAt(at, count).slice()),
  floats: (key: number, at: number, count: number) => put(key, new Float32Array(bytesAt(at, 4 * count).slice().buffer)),
  doubles: (key: number, at: number, count: number) =>
    put(key, new Float64Array(bytesAt(at, 8 * count).slice().buffer)),
  send(type: number) {
    const message = { ...draft, type: textAt(type) } as Message;
    draft = {};
    if (message.type === "progress") postMessage({ messages: [message], ends: false } satisfies Answer);
    else messages.push(message);
  },
  inflate(packed: number, packedSize: number, to: number, size: number) {
    try {
      const bytes = inflateSync(bytesAt(packed, packedSize), { out: new Uint8Array(size + 1) });
      if (bytes.length === size) bytesAt(to, size).set(bytes);
      return bytes.length === size;
    } catch {
      return false;
    }
  },
};

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
}

const imports = { page, wasi_snapshot_preview1: makeWasi(memory) };
const exported = new WebAssembly.Instance(new WebAssembly.Module(decode(wasmBase64)), imports).exports;
invoke("_initialize");

function callC(name: string, args: unknown[]): void {
  const lent: number[] = [];
  const lend = (bytes: Uint8Array) => {
    const at = invoke("malloc", bytes.length + 1);
    bytesAt(at, bytes.length).set(bytes);
    lent.push(at);
    return at;
  };
  const lower = (arg: unknown) => {
    if (typeof arg === "string") return [lend(new TextEncoder().encode(`${arg}\0`))];
    return arg instanceof Uint8Array ? [lend(arg), arg.length] : [arg];
  };
  invoke(`vk_${name}`, ...args.flatMap(lower));
  for (const at of lent) invoke("free", at);
}

function run({ name, args }: Call, ends: boolean): void {
  const [first, second] = args as [string, unknown];
  try {
    if (name === "add_file") files.set(first, new PagedFile(second as Blob));
    else if (name === "repeat") setInterval(run, second as number, { name: first, args: [] }, false);
    else if (name === "take_file") takeFile(first);
    else callC(name, args);
  } catch (error) {
    messages.push({ type: "failure", text: error instanceof Error ? error.message : String(error) });
  }
  answer(ends);
}

function takeFile(name: string): void {
  const file = files.get(name);
  if (file) messages.push({ type: "file", blob: file.blob() });
  files.delete(name);
}

addEventListener("message", ({ data }: MessageEvent<Call>) => run(data, true));
