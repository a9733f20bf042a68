import type { Bytes } from "../messages";
import { pause } from "../signal";
import type { Line, LineEvents } from "./line";

/** Those of docs/protocol.md, tried in turn until the device is understood. */
const BIT_RATES = [115_200, 1_000_000, 4800];
const TRY_MS = 2000;
const RETRY_MS = 1000;

export class SerialLine implements Line {
  readonly isSerial = true;
  private reader?: ReadableStreamDefaultReader<Uint8Array>;
  private writer?: WritableStreamDefaultWriter<Uint8Array>;
  private patience?: ReturnType<typeof setTimeout>;
  private rate = 0;
  private isClosed = false;

  constructor(private port: SerialPort) {}

  /** A port whose cable was pulled comes back as a new one. */
  private readonly replug = (event: Event) => {
    const port = event.target as SerialPort;
    const isSame = JSON.stringify(port.getInfo()) === JSON.stringify(this.port.getInfo());
    if (isSame && !this.writer) this.port = port;
  };

  async open(events: LineEvents): Promise<void> {
    navigator.serial.addEventListener("connect", this.replug);
    while (!this.isClosed) {
      const port = this.port;
      try {
        await port.open({ baudRate: BIT_RATES[this.rate % BIT_RATES.length] ?? 0, bufferSize: 1 << 16 });
        await this.listen(port, events).finally(() => port.close());
      } catch {
        events.troubled("The serial port does not open. Check its cable, and close other programs that use it.");
        await pause(RETRY_MS);
      }
    }
  }

  private async listen(port: SerialPort, events: LineEvents): Promise<void> {
    this.writer = port.writable?.getWriter();
    this.understood(false);
    events.changed(true);
    for (let ended = false; !ended && !this.isClosed && port.readable; ) {
      const reader = port.readable.getReader();
      this.reader = reader;
      try {
        for (let got = await reader.read(); !got.done; got = await reader.read()) events.received(got.value.slice());
        ended = true;
      } catch {
        // After noise, as at a wrong bit rate, the port has a new stream; after a pulled cable, none.
      }
      reader.releaseLock();
    }
    clearTimeout(this.patience);
    events.changed(false);
    await this.writer?.close().catch(() => {});
    this.writer?.releaseLock();
    this.writer = undefined;
  }

  understood(yes: boolean): void {
    clearTimeout(this.patience);
    if (yes) return;
    this.patience = setTimeout(() => {
      this.rate++;
      this.hangUp();
    }, TRY_MS);
  }

  send(bytes: Bytes): void {
    this.writer?.write(bytes).catch(() => {});
  }

  private hangUp(): void {
    this.reader?.cancel().catch(() => {});
  }

  close(): void {
    this.isClosed = true;
    navigator.serial.removeEventListener("connect", this.replug);
    this.hangUp();
  }
}
