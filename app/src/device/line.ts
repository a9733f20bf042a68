import type { Bytes } from "../messages";

export interface LineEvents {
  changed(up: boolean): void;
  received(bytes: Bytes): void;
  /** Why it cannot come up, where the user can help. */
  troubled(why: string): void;
}

/** What carries the protocol. Once it is open, it comes up again by itself whenever it is lost. */
export interface Line {
  /** A stream of bytes; else it carries whole packets. */
  readonly isSerial: boolean;
  open(events: LineEvents): void;
  /** It may drop them. */
  send(bytes: Bytes): void;
  /** Whether the device's answers are being understood. */
  understood?(yes: boolean): void;
  close(): void;
}
