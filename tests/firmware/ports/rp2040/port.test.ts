// The port with no PC at its line.
import { equal, ok } from "node:assert/strict";
import { test } from "node:test";
import { GPIOPinState } from "rp2040js";
import { Pico } from "./pico";
import { GP } from "./wires";

function flashes(pico: Pico, seconds: number): number {
  let count = 0;
  const stop = pico.silicon.chip.gpio[GP.led]?.addListener((state) => {
    if (state === GPIOPinState.High) count++;
  });
  pico.run(seconds);
  stop?.();
  return count;
}

test("with nothing on its pins it blinks, sleeps and keeps the watchdog fed", () => {
  const pico = new Pico({ profile: "kit", parts: [] });
  pico.run(3);
  const before = pico.asleepNs;
  equal(flashes(pico, 10), 5);
  ok(pico.asleepNs - before > 9.8e9);
  equal(pico.restarts, 0);
});

test("the holter switches off, and its button wakes it while the timer's low word runs over", () => {
  const pico = new Pico({ profile: "holter", parts: ["ads1296r", "mpu9250", "bq25120"] });
  pico.run(33);
  equal(flashes(pico, 4), 0);
  pico.run(2 ** 32 / 1e6 - 4 - pico.seconds);
  pico.wires.drive(GP.button, false);
  pico.run(0.1);
  pico.wires.drive(GP.button, undefined);
  pico.run(1);
  equal(flashes(pico, 8), 4);
  equal(pico.restarts, 0);
});

test("a chip that holds SDA is clocked free, and is read again", () => {
  const pico = new Pico({ profile: "holter", parts: ["bq25120"] });
  const i2c = pico.silicon.chip.i2c[0];
  ok(i2c);
  const readByte = i2c.onReadByte;
  let bytes = 0;
  i2c.onReadByte = (acknowledged) => {
    bytes++;
    readByte(acknowledged);
  };
  pico.outside.hangFor = 9;
  while (!pico.outside.driven.has(GP.sda) && pico.seconds < 3) pico.run(0.001);
  equal(bytes, 0);
  pico.run(0.005);
  equal(pico.outside.hangFor, 0);
  pico.run(1);
  ok(bytes > 0);
});
