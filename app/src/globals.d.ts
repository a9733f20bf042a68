// What build.mjs fills in.
declare const WORKER_SOURCE: string;
declare const FILES: string[];
declare const EDITION: string;

declare module "*.wasm" {
  const base64: string;
  export default base64;
}

// Only workers have it.
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

interface Navigator {
  /** In GiB. Only Chromium has it. */
  readonly deviceMemory?: number;
}
