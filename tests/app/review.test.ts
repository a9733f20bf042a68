// Opening files, and moving about in them.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, type TestContext, test } from "node:test";
import { zipSync } from "fflate";
import type { Page } from "playwright-core";
import { exportedText, folder, inspect, launch, newPage, openApp, press, see, vitalkit } from "./browser";

const browser = await launch();
after(() => browser.close());

const inFolder = (...parts: string[]) => join(folder, ...parts);

vitalkit("simulate", "holter", "--storage", "card.img", "--scenario", "arrhythmias");
vitalkit("download", "card.img", "--out", "card");
renameSync(inFolder("card", readdirSync(inFolder("card"))[0] ?? ""), inFolder("holter.vkr"));
const holter = readFileSync(inFolder("holter.vkr"));

const choose = (page: Page, ...names: string[]) =>
  page.getByLabel("Recording files").setInputFiles(names.map((name) => inFolder(name)));

async function open(t: TestContext, ...names: string[]): Promise<Page> {
  const page = await openApp(await newPage(t, browser));
  await choose(page, ...names);
  return page;
}

async function assertSameBeats(page: Page, name: string): Promise<void> {
  await page.getByRole("heading", { name, exact: true }).waitFor();
  vitalkit("analyze", name, "--out", "results");
  const beats = await exportedText(page, "Beats (CSV)");
  assert.ok(beats.split("\n").length > 1000);
  assert.equal(beats, readFileSync(inFolder("results", "beats.csv"), "utf8"));
}

test("each format gives the same beats as on the command line", async (t) => {
  const page = await open(t, "holter.vkr");
  await assertSameBeats(page, "holter.vkr");
  for (const name of ["leads.hea", "leads.edf", "leads.csv"]) {
    vitalkit("convert", "holter.vkr", name, "--channels", "II");
    await choose(page, ...(name === "leads.hea" ? ["leads.dat", name] : [name]));
    await assertSameBeats(page, name);
  }
});

test("from the whole to one beat, by finding, by key and with calipers", async (t) => {
  const page = await open(t, "holter.vkr");
  const readout = (text: RegExp) => page.locator("output", { hasText: text }).waitFor();
  await press(page, "Whole");
  await readout(/^10:00:0\d to 10:30:0\d$/);
  await inspect(page, "whole");
  await page.getByLabel("Kind of finding").selectOption("Ventricular tachycardia");
  await readout(/^1 of 1: Ventricular tachycardia/);
  assert.equal(await page.getByLabel("Speed").inputValue(), "25");
  await inspect(page, "review");

  const strip = page.getByRole("application");
  await strip.press("Home");
  await strip.press("+");
  await page.getByLabel("Speed").locator("option:checked", { hasText: "50 mm/s" }).waitFor({ state: "attached" });
  await strip.press("c");
  await readout(/^[789]\d\d ms · [67]\d bpm$/);
  const { x = 0, y = 0 } = (await strip.boundingBox()) ?? {};
  const MM = 96 / 25.4;
  await page.mouse.move(x + 100, y + 60);
  await page.mouse.down();
  await page.mouse.move(x + 100 + 25 * MM, y + 60 + 10 * MM);
  await page.mouse.up();
  await readout(/^(49[5-9]|50[0-5]) ms · 1(19|2[01]) bpm · (0\.9[7-9]|1\.0[0-3]) mV$/);
});

test("a dropped file opens, and two fingers zoom it", async (t) => {
  const page = await openApp(await newPage(t, browser));
  const tools = await page.context().newCDPSession(page);
  const data = { items: [], files: [inFolder("holter.vkr")], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await tools.send("Input.dispatchDragEvent", { type, x: 600, y: 150, data });
  await page.getByRole("heading", { name: "holter.vkr" }).waitFor();
  await page.locator("output", { hasText: " to " }).waitFor();

  const { x = 0, y = 0 } = (await page.getByRole("application").boundingBox()) ?? {};
  const fingers = (apart: number) => [0, 1].map((id) => ({ id, x: x + 300 + id * apart, y: y + 100 }));
  await tools.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(200) });
  await tools.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(400) });
  await tools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await page.getByLabel("Speed").locator("option:checked", { hasText: "50 mm/s" }).waitFor({ state: "attached" });
});

test("Print prints the report, and not the app around it", async (t) => {
  const page = await open(t, "holter.vkr");
  await press(page, "Report");
  await page.frameLocator("iframe").getByText("not a medical device").first().waitFor();
  await page.locator("iframe").evaluate(({ contentWindow }: HTMLIFrameElement) => {
    addEventListener("beforeprint", () => document.body.append("Printed the app."));
    contentWindow?.addEventListener("beforeprint", () => document.body.append("Printed the report."));
  });
  await press(page, "Print");
  await see(page, "Printed the report.");
  assert.equal(await page.getByText("Printed the app.").count(), 0);
});

test("a broken file is explained, and a damaged one opens with a warning", async (t) => {
  writeFileSync(inFolder("<b>noise.bin"), Buffer.from(Array.from({ length: 5000 }, (_, i) => (i * i) % 251)));
  const page = await open(t, "<b>noise.bin");
  await see(page, "<b>noise.bin: is not a recording");
  await inspect(page, "broken");
  writeFileSync(inFolder("torn.vkr"), Buffer.from(holter.subarray(0, 200_000)).fill(7, 50_000, 60_000));
  await choose(page, "torn.vkr");
  await page
    .getByRole("listitem")
    .filter({ hasText: /torn\.vkr: .*damaged/ })
    .first()
    .waitFor();
  await see(page, "Heart rate");
});

test("a file that does not tell its rate asks for it", async (t) => {
  const wave = Array.from({ length: 5000 }, (_, i) => Math.round(1000 * Math.exp(-(((i % 200) - 100) ** 2) / 18)));
  writeFileSync(inFolder("bare.csv"), `ecg\n${wave.join("\n")}\n`);
  const page = await open(t, "bare.csv");
  await page.getByLabel("Samples a second").fill("250");
  await press(page, "Open again");
  await see(page, /75 bpm/);
});

test("an Apple Health export opens, and says that it holds several ECGs", async (t) => {
  const wave = Array.from({ length: 15_360 }, (_, i) => (900 * Math.exp(-(((i % 512) - 256) ** 2) / 70)).toFixed(3));
  const head =
    "Name,\nDate of Birth,\nRecorded Date,2025-03-14 09:30:00 +0100\nClassification,Sinus Rhythm\nSymptoms,\nSoftware Version,2\nDevice,Watch\nSample Rate,512 hertz\n\n\nLead,Lead I\nUnit,µV\n\n";
  const ecg = Buffer.from(head + wave.join("\n"));
  const path = (day: number) => `apple_health_export/electrocardiograms/ecg_2025-03-${day}.csv`;
  writeFileSync(inFolder("export.zip"), zipSync({ [path(14)]: ecg, [path(15)]: ecg }));
  const page = await open(t, "export.zip");
  await see(page, /60 bpm/);
  await see(page, "holds 2 recordings");
});

test("Share hands over the files that the share sheet takes", async (t) => {
  const page = await newPage(t, browser);
  await page.addInitScript(() =>
    Object.assign(navigator, {
      canShare: ({ files = [] }: ShareData) => files.every((file) => file.type.startsWith("text/")),
      share: async ({ files = [] }: ShareData) => document.body.append(`Shared ${files.map((file) => file.name)}.`),
    }),
  );
  await choose(await openApp(page), "holter.vkr");
  await page.addLocatorHandler(page.getByRole("button", { name: "Share them" }), (button) => button.click());
  await press(page, "Share");
  await see(page, "Shared holter_report.html,holter_beats.csv.");
});
