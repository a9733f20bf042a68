import { Core } from "../core";
import { type Bytes, type Messages, ofType } from "../messages";
import { randomId } from "../signal";
import type { Line, LineEvents } from "./line";

const TICK_MS = 20;

export interface Wear {
  electrodeLoose: boolean;
  fingerOff: boolean;
  outOfRange: boolean;
}

export async function listSimulated() {
  const core = new Core();
  const told = await core.call("sim_list").finally(() => core.close());
  return { profiles: ofType(told, "profile"), scenarios: ofType(told, "scenario") };
}

/** A device's firmware on simulated chips, in a worker, and the line to it. */
export class Simulation implements Line {
  readonly isSerial: boolean;
  private events?: LineEvents;
  private readonly core = new Core((message) => {
    if (message.type === "line") this.events?.changed(message.up !== 0);
    if (message.type === "packet") this.events?.received(message.bytes);
    if (message.type === "failure") this.events?.troubled(message.text);
  });

  constructor(
    readonly profile: Messages["profile"],
    readonly scenarios: Messages["scenario"][],
  ) {
    this.isSerial = !profile.has_radio;
  }

  open(events: LineEvents): void {
    this.events = events;
    this.core.tell("sim_begin", this.profile.name, randomId(), Date.now() * 1000);
    this.core.tell("repeat", "sim_tick", TICK_MS);
  }

  send(bytes: Bytes): void {
    this.core.tell("sim_write", bytes);
  }

  play(scenario: string): void {
    this.core.tell("sim_scenario", scenario);
  }

  wear(wear: Wear): void {
    this.core.tell("sim_wear", wear.electrodeLoose, wear.fingerOff, wear.outOfRange);
  }

  async skip(seconds: number): Promise<void> {
    await this.core.call("sim_skip", seconds * 1000);
  }

  close(): void {
    this.core.close();
  }
}
