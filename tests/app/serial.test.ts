// Web Serial. Chromium offers no pseudo-terminals, so its port is a stand-in, with `simulate --serial` behind it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { constants, existsSync, openSync, readdirSync, readFileSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { exported, folder, launch, newPage, openApp, press, see, VITALKIT, visit, vitalkit } from "./browser";

declare function exchange(bytes: number[]): Promise<number[]>;

const browser = await launch();
after(() => browser.close());

/** Runs in the page. At any bit rate but the holter's, nothing gets through. */
function fitPort(): void {
  const port = {
    readable: null as ReadableStream | null,
    writable: null as WritableStream | null,
    async open({ baudRate }: SerialOptions) {
      const written: number[] = [];
      let isOpen = true;
      port.writable = new WritableStream({ write: (bytes) => void written.push(...bytes) });
      port.readable = new ReadableStream({
        async pull(stream) {
          let bytes: number[] = [];
          while (isOpen && bytes.length === 0) {
            await new Promise((resolve) => window.setTimeout(resolve, 10));
            if (baudRate === 1_000_000) bytes = await exchange(written.splice(0));
          }
          if (isOpen) stream.enqueue(new Uint8Array(bytes));
        },
        cancel() {
          isOpen = false;
        },
      });
    },
    async close() {
      if (port.readable?.locked || port.writable?.locked) throw new TypeError("Cannot close a locked stream");
    },
  };
  Object.assign(navigator.serial, { requestPort: async () => port });
}

test("it finds the bit rate, and downloads the bytes that the command line does", async (t) => {
  vitalkit("simulate", "holter", "--storage", "card.img", "--seconds", "20");
  vitalkit("download", "card.img", "--out", "expected");
  const device = spawn(VITALKIT, ["simulate", "holter", "--storage", "card.img", "--serial", "port"], {
    cwd: folder,
    stdio: "ignore",
  });
  t.after(() => device.kill());
  while (!existsSync(join(folder, "port"))) await setTimeout(20);
  const port = openSync(join(folder, "port"), constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY);

  const page = await newPage(t, browser);
  await page.exposeFunction("exchange", (bytes: number[]) => {
    const buffer = Buffer.alloc(4096);
    try {
      writeSync(port, Buffer.from(bytes));
      return [...buffer.subarray(0, readSync(port, buffer))];
    } catch {
      return []; // Nothing has come.
    }
  });
  await page.addInitScript(fitPort);
  await openApp(page);
  await press(page, "Serial cable");
  await see(page, "Ready");
  await visit(page, "Device");
  await press(page, "Download");
  await press(page, "Open");
  const [expected = ""] = readdirSync(join(folder, "expected"));
  assert.deepEqual(
    readFileSync(await exported(page, "Recording (.vkr)")),
    readFileSync(join(folder, "expected", expected)),
  );
});
