// Web Serial. Chromium offers no pseudo-terminals, so its port is a stand-in, with `simulate --serial` behind it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import {
  constants,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { after, type TestContext, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import {
  agree,
  exported,
  folder,
  launch,
  newPage,
  openApp,
  press,
  see,
  startStreaming,
  storedEntries,
  VITALKIT,
  visit,
  vitalkit,
} from "./browser";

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

/** A page that is connected to a holter with this card. While the cable is out, the command line may use the port. */
async function connect(t: TestContext, card: string, ...flags: string[]) {
  const path = join(folder, `${card}.port`);
  const device = spawn(VITALKIT, ["simulate", "holter", "--storage", card, "--serial", path, ...flags], {
    cwd: folder,
    stdio: "ignore",
  });
  t.after(() => device.kill());
  while (!existsSync(path)) await setTimeout(20);
  const port = openSync(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY);
  const cable = { isIn: true };

  const page = await newPage(t, browser);
  await page.exposeFunction("exchange", (bytes: number[]) => {
    const buffer = Buffer.alloc(4096);
    if (!cable.isIn) return [];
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
  return { page, cable, command: (...words: string[]) => vitalkit("device", path, ...words) };
}

test("it finds the bit rate, and downloads the bytes that the command line does", async (t) => {
  vitalkit("simulate", "holter", "--storage", "card.img", "--seconds", "20");
  vitalkit("download", "card.img", "--out", "expected");
  const { page } = await connect(t, "card.img");
  await visit(page, "Device");
  await press(page, "Download");
  await press(page, "Open");
  const [expected = ""] = readdirSync(join(folder, "expected"));
  assert.deepEqual(
    readFileSync(await exported(page, "Recording (.vkr)")),
    readFileSync(join(folder, "expected", expected)),
  );

  await visit(page, "History");
  await agree(page, "Delete");
  await see(page, "Nothing yet");
  await visit(page, "Device");
  await page.getByRole("button", { name: "Download", exact: true }).waitFor();
});

test("a stream that began while the link was lost is a recording of its own", async (t) => {
  const { page, cable, command } = await connect(t, "streams.img");
  const status = () => JSON.parse(command("status", "--json"));
  await startStreaming(page);
  await see(page, /Recording 0:(0[4-9]|[1-5]).* kB saved here/);

  cable.isIn = false;
  const firstS = status().elapsed_s;
  command("stop");
  command("start");
  // Only a longer one has bytes at the place where the first copy ends.
  while (!(status().elapsed_s > firstS + 4)) await setTimeout(500);
  const [first] = await storedEntries(page);
  cable.isIn = true;

  await see(page, "History keeps what had come");
  await see(page, /kB saved here/);
  await press(page, "Stop");
  await see(page, "Review and report");
  const [older, newer, ...others] = await storedEntries(page);
  assert.deepEqual([older?.key, older?.size, older?.whole], [first?.key, first?.size, false]);
  assert.deepEqual([newer?.whole, others], [true, []]);
});

test("a card that holds something else is left alone until it is formatted", async (t) => {
  const card = join(folder, "photos.img");
  const photos = Buffer.alloc(1 << 16, "photo");
  writeFileSync(card, photos);
  truncateSync(card, 40_000_000);
  const { page } = await connect(t, "photos.img", "--speed", "10");
  await visit(page, "Device");
  await see(page, "Its memory holds something else");
  await press(page, "Format");
  await see(page, "will be lost for good");
  await press(page, "Cancel");
  assert.ok(readFileSync(card).subarray(0, photos.length).equals(photos));

  await agree(page, "Format");
  await see(page, "A large card takes minutes");
  await see(page, "None stored");
  await press(page, "Start");
  await see(page, "1 stored");
});
