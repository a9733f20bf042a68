import { Closed, Core } from "../core";
import { type Fields, type Message, type Operation, ofType, type Reply, Status } from "../messages";
import { randomId } from "../signal";
import type { Line, LineEvents } from "./line";

const TICK_MS = 50;
const PATIENCE_MS = 15_000;
/** A large card is formatted sector by sector. */
const FORMAT_PATIENCE_MS = 600_000;

/** The C client on a line, with its requests as promises, one at a time. */
export class Client {
  readonly core: Core;
  private queue: Promise<unknown> = Promise.resolve();
  private settle?: (reply: Reply | Error) => void;

  constructor(
    private readonly line: Line,
    listener: (message: Message) => void,
    events: Omit<LineEvents, "received">,
  ) {
    this.core = new Core((message) => {
      if (message.type === "packet") line.send(message.bytes);
      else if (message.type === "reply") this.settle?.(message);
      else listener(message);
    });
    this.core.tell("phone_begin", randomId(), line.isSerial);
    this.core.tell("repeat", "phone_tick", TICK_MS);
    line.open({
      troubled: events.troubled,
      received: (bytes) => this.core.tell("phone_receive", bytes),
      changed: (up) => {
        this.core.tell("phone_connect", up);
        events.changed(up);
      },
    });
  }

  /** Resolves whatever the reply's status; rejects if none comes. */
  ask(operation: Operation, fields: Fields = {}): Promise<Reply> {
    const reply = this.queue.then(() => this.exchange(operation, fields));
    this.queue = reply.catch(() => {});
    return reply;
  }

  /** All the items of a list. */
  async list(operation: Operation): Promise<Reply[]> {
    const items: Reply[] = [];
    for (let index = 0; index < 256; index++) {
      const reply = await this.ask(operation, { index });
      if (reply.status !== Status.ok) break;
      items.push(reply);
    }
    return items;
  }

  private async exchange(operation: Operation, fields: Fields): Promise<Reply> {
    for (const [key, value] of Object.entries(fields)) {
      if (typeof value === "number") this.core.tell("phone_put_number", key, value);
      if (typeof value === "string") this.core.tell("phone_put_text", key, value);
    }
    const [refusal] = ofType(await this.core.call("phone_ask", operation), "reply");
    const reply = refusal ?? (await this.awaitReply(operation === "format" ? FORMAT_PATIENCE_MS : PATIENCE_MS));
    if (reply instanceof Error) throw reply;
    return reply;
  }

  private awaitReply(patienceMs: number): Promise<Reply | Error> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.core.tell("phone_ask", "status"); // In its place, so that it is not done when nobody expects it any more.
        this.settle?.(new Error("The device does not answer. Bring it closer, or check its cable, and try again."));
      }, patienceMs);
      this.settle = (reply) => {
        clearTimeout(timer);
        this.settle = undefined;
        resolve(reply);
      };
    });
  }

  async close(): Promise<void> {
    this.settle?.(new Closed());
    await this.core.call("phone_leave").catch(() => {});
    this.core.close();
    this.line.close();
  }
}
