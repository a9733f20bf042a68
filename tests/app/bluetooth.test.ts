// Chromium's own Web Bluetooth, against the stand-in for BlueZ with the simulator and other makers' sensors behind it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { describe, type TestContext, test } from "node:test";
import type { Page } from "playwright-core";
import {
  exported,
  launch,
  newPage,
  openApp,
  press,
  see,
  tile,
  unreadableS,
  VITALKIT,
  visit,
  vitalkit,
} from "./browser";

/** A page with the sensors on the air, and the lines that the stand-in prints. */
async function withSensors(t: TestContext, ...sensors: string[]) {
  const env = { ...process.env, VITALKIT };
  const bluez = spawn(process.env.PYTHON ?? "/usr/bin/python3", ["-B", "tests/support/bluez.py", ...sensors], {
    env,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface(bluez.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => String((await lines.next()).value);
  const browser = await launch(await nextLine());
  const page = await openApp(
    await newPage(t, browser, async () => {
      await browser.close();
      bluez.stdin.end();
    }),
  );
  return { page, nextLine };
}

async function connect(page: Page, name: string): Promise<void> {
  const tools = await page.context().newCDPSession(page);
  const offered = new Promise<{ id: string; deviceId: string }>((resolve) => {
    tools.on("DeviceAccess.deviceRequestPrompted", ({ id, devices }) => {
      const device = devices.find((device) => device.name.startsWith(name));
      if (device) resolve({ id, deviceId: device.id });
    });
  });
  await tools.send("DeviceAccess.enable");
  await press(page, "Bluetooth");
  await tools.send("DeviceAccess.selectPrompt", await offered);
  await tools.detach();
}

async function reviewed(page: Page) {
  await press(page, "Stop");
  await press(page, "Review and report");
  return JSON.parse(vitalkit("analyze", await exported(page, "Recording (.vkr)"), "--json"));
}

describe("Web Bluetooth", { concurrency: 2, timeout: 240_000 }, () => {
  test("a holter: a lost link and a reload of the page leave one recording with no gap", async (t) => {
    const { page } = await withSensors(t, "holter:speed=2,vanish=9,back=11");
    await connect(page, "holter");
    await press(page, "Record");
    await see(page, "out of reach");
    await tile(page, "Heart rate", /^[67]\dbpm/);

    await page.reload();
    await visit(page, "History");
    await see(page, /holter · .*kB · incomplete/);
    await visit(page, "Live");
    await connect(page, "holter");
    await tile(page, "Heart rate", /bpm/);
    const summary = await reviewed(page);
    assert.deepEqual(summary.warnings, []);
    assert.ok((await unreadableS(page)) < 0.2);
    await visit(page, "History");
    await see(page, /Heart rate [67]\d\sbpm/);
    assert.equal(await page.getByRole("listitem").count(), 1);
  });

  test("a Polar H10 gives its ECG, and is told to stop", async (t) => {
    const { page, nextLine } = await withSensors(t, "polar");
    await connect(page, "Polar H10");
    await page.getByRole("checkbox", { name: "ECG" }).waitFor();
    await see(page, /Recording 0:(0[6-9]|[1-5])/);
    await tile(page, "Heart rate", /bpm/);
    await press(page, "Mark symptom");
    const summary = await reviewed(page);
    assert.equal(summary.ecg.lead, "ECG");
    await page.getByLabel("Kind of finding").selectOption("Symptom");
    assert.match(await nextLine(), /02 ?00 ?00 ?01 ?82/);
    assert.match(await nextLine(), /03 ?00$/);
  });

  test("a plain strap gives its heart rate and beats", async (t) => {
    const { page } = await withSensors(t, "strap");
    await connect(page, "Strap");
    await tile(page, "Heart rate", /bpm/);
    await see(page, /Recording 0:(0[7-9]|[1-5])/);
    assert.ok((await reviewed(page)).ecg.beats >= 4);
  });
});
