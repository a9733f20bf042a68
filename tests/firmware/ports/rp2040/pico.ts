// A Pico with an image in its flash and chips on its pins.
import { ok } from "node:assert/strict";
import { built, CHIPS, loadChips } from "./chips";
import { guardUsb } from "./lines";
import { boot, flash } from "./rom";
import { AT, Silicon } from "./silicon";
import { GP, type Outside, Wires } from "./wires";

export interface Setup {
  profile: string;
  /** Any of CHIPS but the card, and "ad8232". */
  parts: string[];
  cardPath?: string;
  stallEvery?: number;
  /** Called at every start of the processor. */
  plug?(silicon: Silicon): void;
}

const REASON = AT.watchdog + 8;
const SCRATCH = AT.watchdog + 0x0c;
const RAN_OUT = 1;

export class Pico {
  readonly outside: Outside;
  silicon!: Silicon;
  wires!: Wires;
  restarts = 0;
  asleepNs = 0;
  private startNs = 0;
  private tripped = false;

  constructor(private readonly setup: Setup) {
    const chips = loadChips(setup.cardPath, setup.stallEvery ?? 256);
    const has = (part: string) => (part === "card" ? Boolean(setup.cardPath) : setup.parts.includes(part));
    const driven = new Map(has("ad8232") ? [GP.loPlus, GP.loMinus].map((pin) => [pin, false]) : []);
    this.outside = { chips, has, driven, hangFor: 0, nowNs: () => this.startNs + this.silicon.clock.nanos };
    for (const [part, chip] of Object.entries(CHIPS)) chips.power(chip, 0, has(part));
    this.start(RAN_OUT, 0); // After flashing, the ROM starts the program through the watchdog.
  }

  get seconds(): number {
    return this.outside.nowNs() / 1e9;
  }

  run(seconds: number): void {
    const endNs = this.outside.nowNs() + seconds * 1e9;
    while (this.outside.nowNs() < endNs) {
      this.runProcessor(endNs - this.startNs);
      if (this.tripped) this.restart();
    }
  }

  private runProcessor(untilNs: number): void {
    const { chip, clock } = this.silicon;
    const { core } = chip;
    while (clock.nanos < untilNs && !this.tripped) {
      if (core.waiting) {
        const sleepNs = Math.min(clock.nanosToNextAlarm, untilNs - clock.nanos + 1);
        this.asleepNs += sleepNs;
        clock.tick(sleepNs || 1);
      } else {
        clock.tick((core.executeInstruction() * 1e9) / chip.clkSys);
      }
    }
  }

  private restart(): void {
    const { silicon } = this;
    ok(silicon.written(AT.psm + 8) === 0x1fffc, "the watchdog does not reset all but the oscillators");
    this.startNs = this.outside.nowNs();
    this.restarts++;
    this.start(silicon.written(AT.watchdog) >>> 31 ? 2 : RAN_OUT, silicon.written(SCRATCH));
  }

  private start(reason: number, scratch: number): void {
    const silicon = new Silicon();
    this.silicon = silicon;
    this.tripped = false;
    silicon.watchdog.onWatchdogTrigger = () => {
      this.tripped = true;
      silicon.watchdog.alarm.enable = false;
    };
    silicon.onRead(REASON, () => reason);
    silicon.chip.writeUint32(SCRATCH, scratch);
    guardUsb(silicon);
    this.wires = new Wires(silicon, this.outside);
    this.setup.plug?.(silicon);
    flash(silicon.chip, built(`${this.setup.profile}.uf2`));
    boot(silicon.chip);
  }
}
