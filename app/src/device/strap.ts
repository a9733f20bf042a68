import { Core } from "../core";
import { Keeper } from "../library/keeper";
import { emptyEntry } from "../library/library";
import { type Fields, Mark, type Message, type Messages, ofType } from "../messages";
import { saySize } from "../ui/words";
import { subscribe, Tether } from "./bluetooth";
import { Session } from "./session";

const TICK_MS = 500;

type Known = Messages["characteristic"];

/** Rethrows any error but that there is no such thing. */
export function absent(error: Error): undefined {
  if (error.name !== "NotFoundError") throw error;
}

/** Another maker's sensor, such as a Polar H10. It has no memory, so what a lost link misses stays a gap. */
export class Strap extends Session {
  private readonly core = new Core((message) => this.hear(message));
  private readonly tether: Tether;
  private offered = new Map<Known, BluetoothRemoteGATTCharacteristic>();
  private keeper?: Keeper;

  constructor(
    device: BluetoothDevice,
    private readonly known: Known[],
  ) {
    super();
    this.name = device.name ?? "Sensor";
    this.tether = new Tether(device);
    this.core.tell("repeat", "foreign_tick", TICK_MS);
    const changed = (up: boolean) => {
      if (!up) this.core.tell("foreign_break");
      this.setLink(up);
    };
    this.tether.hold((server) => this.setUp(server), { changed, troubled: this.troubled });
  }

  private hear(message: Message): void {
    this.takeNews(message);
    if (message.type === "bytes") this.keeper?.add(message.bytes);
    if (message.type === "warning") this.troubled(message.text);
  }

  /** It records from the first connection on. */
  private async setUp(server: BluetoothRemoteGATTServer): Promise<void> {
    const offered: typeof this.offered = new Map();
    for (const known of this.known) {
      const service = await server.getPrimaryService(known.service).catch(absent);
      const characteristic = await service?.getCharacteristic(known.uuid).catch(absent);
      if (characteristic) offered.set(known, characteristic);
    }
    this.offered = offered;
    if (this.link === "connecting" && !this.keeper) await this.begin();
    for (const [{ which, measures }, characteristic] of offered) {
      const { notify, indicate, read } = characteristic.properties;
      const take = (bytes: Uint8Array) => this.core.tell("foreign_take", which, bytes);
      if (notify || indicate) await subscribe(characteristic, take);
      if (read && !measures) take(new Uint8Array((await characteristic.readValue()).buffer));
    }
    if (this.keeper) await this.command("start");
  }

  private async command(which: "start" | "stop"): Promise<void> {
    for (const [known, characteristic] of this.offered) if (known[which]) await characteristic.writeValue(known[which]);
  }

  private async begin(): Promise<void> {
    const startMs = Date.now();
    const offered = [...this.offered.keys()].reduce((bits, { which }) => bits | (1 << which), 0);
    this.keeper = new Keeper(emptyEntry(`${this.name}/${startMs}`, this.name, startMs));
    const told = await this.core.call(
      "foreign_begin",
      offered,
      this.name,
      startMs * 1000,
      -new Date().getTimezoneOffset(),
    );
    this.channels = ofType(told, "source");
    this.takeStatus({ active: 1, state: "measuring", elapsed_ms: 0 });
  }

  async start(): Promise<void> {
    await this.begin();
    await this.command("start");
  }

  /** A Polar that is left streaming runs its battery flat. */
  async stop(): Promise<void> {
    const { keeper } = this;
    await this.core.call("foreign_finish");
    this.keeper = undefined;
    this.forgetVitals();
    this.takeStatus({ state: "idle" });
    await this.command("stop").catch(() => {}); // With the link, the stream has ended too.
    await keeper?.close(true);
    if (keeper) this.finished.raise(keeper.entry);
  }

  async mark({ kind = Mark.symptom, systolic_mmhg = 0, diastolic_mmhg = 0 }: Fields): Promise<void> {
    await this.core.call("foreign_mark", kind, systolic_mmhg, diastolic_mmhg);
  }

  keeping(): string {
    return `${saySize(this.keeper?.entry.size ?? 0)} saved here`;
  }

  async close(): Promise<void> {
    await this.stop();
    this.tether.close();
    this.core.close();
  }
}
