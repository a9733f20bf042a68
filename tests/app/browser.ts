// Chromium, the built app, and what every test does with them.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, type TestContext } from "node:test";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { type Browser, chromium, type Page } from "playwright-core";
import type { Entry } from "../../app/src/library/library";

export const APP = resolve("build/app");
export const VITALKIT = resolve("build/vitalkit");
const PATIENCE_MS = 60_000;

export const folder = mkdtempSync(join(tmpdir(), "vitalkit-app-"));
after(() => rmSync(folder, { recursive: true, force: true }));

export function vitalkit(...words: string[]): string {
  return execFileSync(VITALKIT, words, { cwd: folder, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
}

/** It sees no system bus but the one given. */
export function launch(bus = "unix:path=/nonexistent"): Promise<Browser> {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  const args = ["--disable-gpu", "--disable-quic", "--enable-features=WebBluetooth"];
  return chromium.launch({ executablePath, args, env: { ...process.env, DBUS_SYSTEM_BUS_ADDRESS: bus } });
}

/** A new user's page. The test fails on any error in it, and on any request that leaves the app. */
export async function newPage(t: TestContext, browser: Browser, cleanUp = async () => {}): Promise<Page> {
  const context = await browser.newContext({ viewport: { width: 1280, height: 860 }, locale: "en-GB" });
  const page = await context.newPage();
  const faults: string[] = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on(
    "request",
    (request) => /^(file:|blob:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || faults.push(request.url()),
  );
  t.after(async () => {
    if (process.env.SHOTS) await page.screenshot({ path: join(process.env.SHOTS, `${t.name.slice(0, 12)}.png`) });
    await context.close();
    await cleanUp();
    assert.deepEqual(faults, []);
  });
  return page;
}

/** Straight from the disk. */
export async function openApp(page: Page): Promise<Page> {
  await page.goto(pathToFileURL(join(APP, "index.html")).href);
  return page;
}

export const press = (page: Page, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true }).first().click();

export const visit = (page: Page, name: string) => page.getByRole("link", { name }).click();

export const see = (page: Page, text: string | RegExp) =>
  page.getByText(text).filter({ visible: true }).first().waitFor();

export const tile = (page: Page, label: string, value: RegExp) =>
  page
    .locator(".tile", { has: page.getByText(label, { exact: true }) })
    .locator("dd", { hasText: value })
    .waitFor();

/** Presses a button, and the one of the same name in the question that follows. */
export async function agree(page: Page, name: string): Promise<void> {
  await press(page, name);
  await page.getByRole("dialog").getByRole("button", { name }).click();
}

/** Has the connected device stream a recording without storing it. */
export async function startStreaming(page: Page): Promise<void> {
  await visit(page, "Device");
  await page.getByLabel("Mode").selectOption("stream");
  await see(page, "Saved on the device");
  await press(page, "Start");
  await visit(page, "Live");
}

/** What the browser's database lists, by key. */
export function storedEntries(page: Page): Promise<Entry[]> {
  return page.evaluate(
    () =>
      new Promise<Entry[]>((resolve) => {
        const opening = indexedDB.open("vitalkit");
        opening.onsuccess = () => {
          const reading = opening.result.transaction("entries").objectStore("entries").getAll();
          reading.onsuccess = () => resolve(reading.result);
          opening.result.close();
        };
      }),
  );
}

/** Exports the open recording, and gives the saved file's path. */
export async function exported(page: Page, what: string): Promise<string> {
  await press(page, "Export");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, what)]);
  const path = join(folder, "exported", download.suggestedFilename());
  await download.saveAs(path);
  await press(page, "Close");
  return path;
}

export const exportedText = async (page: Page, what: string) => readFileSync(await exported(page, what), "utf8");

/** Of the open recording. Its sensors begin and end a few samples apart, which counts too. */
export async function unreadableS(page: Page): Promise<number> {
  const gaps = [...(await exportedText(page, "Episodes (CSV)")).matchAll(/^unreadable,([\d.]+),([\d.]+)/gm)];
  return gaps.reduce((sum, [, start, end]) => sum + Number(end) - Number(start), 0);
}

/** In both colour schemes, at both widths. SHOTS=FOLDER also keeps a picture of each. */
export async function inspect(page: Page, name: string): Promise<void> {
  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [
    ["dark", 360],
    ["light", 1280],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 860 });
    const { violations, overflow } = await page.evaluate(async () => ({
      violations: (await (window as unknown as { axe: typeof axe }).axe.run({ iframes: false, preload: false }))
        .violations,
      overflow: document.documentElement.scrollWidth - innerWidth,
    }));
    if (process.env.SHOTS) await page.screenshot({ path: join(process.env.SHOTS, `${name}-${width}.png`) });
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    assert.deepEqual(
      serious.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0]?.html}`),
      [],
    );
    assert.equal(overflow, 0, `${name} is wider than ${width} px`);
  }
}
