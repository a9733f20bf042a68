// The browser's store of recordings: across releases, and across tabs.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import { exported, launch, newPage, openApp, press, see, storedEntries, visit, vitalkit } from "./browser";

/** What the first release stored of a simulated patch's recording, with the bytes in base64. It must never change. */
const VERSION_1: { entries: object[]; pieces: { bytes: string }[] } = JSON.parse(
  readFileSync("tests/app/library-1.json", "utf8"),
);

const browser = await launch();
after(() => browser.close());

/** The app does not open its database before it needs it. */
function storeVersion1(page: Page): Promise<unknown> {
  return page.evaluate(({ entries, pieces }) => {
    const request = indexedDB.open("vitalkit", 1);
    request.onupgradeneeded = () => {
      const entryStore = request.result.createObjectStore("entries", { keyPath: "key" });
      const pieceStore = request.result.createObjectStore("pieces", { keyPath: ["key", "at"] });
      for (const entry of entries) entryStore.put(entry);
      for (const piece of pieces)
        pieceStore.put({ ...piece, bytes: Uint8Array.from(atob(piece.bytes), (letter) => letter.charCodeAt(0)) });
    };
    return new Promise((resolve) => request.addEventListener("success", () => resolve(request.result.close())));
  }, VERSION_1);
}

test("what version 1 stored opens whole", async (t) => {
  const page = await openApp(await newPage(t, browser));
  await storeVersion1(page);
  await visit(page, "History");
  await see(page, /^Simulated patch · 12 h · [\d.]+ k?\w+$/);
  await see(page, /Skin temperature 3\d\.\d/);
  await press(page, "Open");
  const path = await exported(page, "Recording (.vkr)");
  assert.deepEqual(
    readFileSync(path),
    Buffer.concat(VERSION_1.pieces.map(({ bytes }) => Buffer.from(bytes, "base64"))),
  );
  assert.deepEqual(JSON.parse(vitalkit("analyze", path, "--json")).warnings, []);
});

test("it gives way to a newer version, and leaves that alone", async (t) => {
  const page = await openApp(await newPage(t, browser));
  await storeVersion1(page);
  await visit(page, "History");
  await see(page, "Simulated patch");
  await page.evaluate(() => {
    const request = indexedDB.open("vitalkit", 1000);
    return new Promise((resolve, reject) => Object.assign(request, { onsuccess: resolve, onblocked: reject })).then(
      () => {},
    );
  });
  await press(page, "Open");
  await see(page, "A newer edition of the app");
  assert.deepEqual(await storedEntries(page), VERSION_1.entries);
});

test("a recording that comes in cannot be deleted from another tab", async (t) => {
  const page = await openApp(await newPage(t, browser));
  await press(page, /^Holter/);
  await see(page, /[1-9].* saved here/);
  const other = await openApp(await page.context().newPage());
  await visit(other, "History");
  await see(other, "coming in");
  await press(other, "Delete");
  await see(other, "This recording is still coming in");
});
