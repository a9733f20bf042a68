// Runs a Pico with its serial line on standard input and output: serve.mjs SETUP, where SETUP is JSON.
import { once } from "node:events";
import { readFileSync, writeFileSync, writeSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { type Line, plugUart, plugUsb } from "./lines";
import { Pico, type Setup } from "./pico";
import { GP } from "./wires";

const EVENTS = {
  hangBus: (pico: Pico) => {
    pico.outside.hangFor = 7;
  },
  hangCore: (pico: Pico) => {
    pico.silicon.chip.core.enabledInterrupts = 0;
    pico.silicon.chip.core.waiting = true;
  },
  fault: (pico: Pico) => {
    pico.silicon.chip.core.exceptionEntry(3);
    pico.silicon.chip.core.waiting = false;
  },
  leadOff: (pico: Pico) => pico.wires.drive(GP.loPlus, true),
};

interface Options extends Setup {
  /** Of the UART. Without it the line is USB. */
  bitS?: number;
  /** Else its time stands still, once it has booted, until the PC first speaks. */
  alone?: boolean;
  /** Each line that is appended to this file names one of EVENTS. */
  eventsPath: string;
  /** Gets the times of the patient's beats. */
  truthPath: string;
}

const BOOT_S = 1;
const TURN_S = 0.01;
const MOST_SPEED = 5;
const TRUE_BEATS = 600;

const options: Options = JSON.parse(process.argv[2] ?? "");
const received: number[] = [];
const receive: Line = (bytes) => received.push(...bytes);
let send: Line;
const pico = new Pico({
  ...options,
  plug(silicon) {
    send = options.bitS ? plugUart(silicon, options.bitS, receive) : plugUsb(silicon, receive);
  },
});

pico.run(BOOT_S);
const beats = [0];
while (beats.length < TRUE_BEATS) beats.push(pico.outside.chips.next_beat_s(beats.at(-1) ?? 0));
writeFileSync(options.truthPath, JSON.stringify(beats.slice(1)));

process.stdin.on("data", (bytes) => send(bytes)).on("close", () => process.exit());
if (!options.alone) await once(process.stdin, "data");
const startMs = performance.now();
for (let handled = 0; ; ) {
  pico.run(TURN_S);
  const events = readFileSync(options.eventsPath, "utf8").split("\n").slice(handled, -1);
  for (const event of events) EVENTS[event as keyof typeof EVENTS](pico);
  handled += events.length;
  if (received.length > 0) writeSync(1, Uint8Array.from(received.splice(0)));
  const aheadMs = (pico.seconds * 1000) / MOST_SPEED - (performance.now() - startMs);
  await (aheadMs > 1 ? setTimeout(aheadMs) : setImmediate());
}
