// How fast a day of three leads opens, beside the command line, and what panning it costs. `make bench-app` runs it.
// Processor time is what is held against the limit: the time on the clock depends on what else the machine does.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { folder, launch, newPage, openApp, press, VITALKIT, vitalkit } from "./browser";

const MOST_TIMES_SLOWER = 3;
const FRAMES = 60;

const browser = await launch();
after(() => browser.close());

function simulateDay(): string {
  vitalkit("simulate", "holter", "--storage", "card.img", "--scenario", "day");
  vitalkit("download", "card.img", "--out", "day");
  return join(folder, "day", readdirSync(join(folder, "day"))[0] ?? "");
}

/** Of all its processes. */
async function browserSeconds(): Promise<number> {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

test("a day", async (t) => {
  const file = process.env.FILE ? resolve(process.env.FILE) : simulateDay();
  const timed = spawnSync("time", ["-f", "%e %U %S", VITALKIT, "analyze", file], { encoding: "utf8" });
  const [wallS = 0, userS = 0, systemS = 0] = timed.stderr.trim().split(/\s+/).slice(-3).map(Number);
  console.log(`command line: ${wallS} s, ${(userS + systemS).toFixed(2)} s of processor`);

  const page = await openApp(await newPage(t, browser));
  await page.getByText("Six-lead").waitFor();
  const [startS, startMs] = [await browserSeconds(), performance.now()];
  await page.getByLabel("Recording files").setInputFiles(file);
  await page.locator("canvas.strip").waitFor({ timeout: 600_000 });
  const openingS = (await browserSeconds()) - startS;
  console.log(`app: ${((performance.now() - startMs) / 1000).toFixed(2)} s, ${openingS.toFixed(2)} s of processor`);

  const tools = await page.context().newCDPSession(page);
  await tools.send("Performance.enable", { timeDomain: "threadTicks" });
  const busyS = async () =>
    (await tools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration")?.value ?? 0;
  for (const zoom of ["at 25 mm/s", "over half the day"]) {
    const beforeS = await busyS();
    await page.locator("canvas.strip").evaluate(async (strip, frames) => {
      for (let frame = 0; frame < frames; frame++) {
        strip.dispatchEvent(new WheelEvent("wheel", { deltaX: 20 }));
        await new Promise(requestAnimationFrame);
      }
    }, FRAMES);
    console.log(
      `panning ${zoom}: ${((((await busyS()) - beforeS) * 1000) / FRAMES).toFixed(1)} ms of the page's thread a frame`,
    );
    await press(page, "Whole");
    await press(page, "Zoom in");
  }
  assert.ok(openingS <= MOST_TIMES_SLOWER * (userS + systemS));
});
