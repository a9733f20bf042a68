// The app on a static host, and in a browser that cannot connect to anything.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { after, test } from "node:test";
import { APP, exported, launch, newPage, openApp, press, see, visit, vitalkit } from "./browser";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

const browser = await launch();
after(() => browser.close());

test("from a host it can be installed, and then needs no network", async (t) => {
  const server = createServer((request, response) => {
    const name = readdirSync(APP).find((file) => request.url === `/monitor/${file}`) ?? "index.html";
    response.writeHead(200, {
      "content-type": TYPES[extname(name)] ?? "application/json",
      "cache-control": "no-store",
    });
    response.end(readFileSync(join(APP, name)));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const page = await newPage(t, browser);
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/monitor/`);
  await page.evaluate(() => navigator.serviceWorker.ready);
  const { installabilityErrors } = await (await page.context().newCDPSession(page)).send(
    "Page.getInstallabilityErrors",
  );
  assert.deepEqual(
    installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito"),
    [],
  );

  server.close();
  server.closeAllConnections();
  await page.reload();
  await press(page, /^Band/);
  await see(page, "Ready");
});

test("without Web Bluetooth and Web Serial it says so, and what an iPhone can do", async (t) => {
  const page = await newPage(t, browser);
  await page.addInitScript(() => {
    for (const name of ["bluetooth", "serial"]) Reflect.deleteProperty(Navigator.prototype, name);
  });
  await openApp(page);
  await see(page, /cannot use Bluetooth or serial ports.*On an iPhone/);
  await press(page, /^Band/);
  await see(page, "Ready");
});

test("a reload in the middle of a recording loses at most 5 s", async (t) => {
  const page = await openApp(await newPage(t, browser));
  await press(page, /^Holter/);
  await see(page, /Recording 0:(0[7-9]|[1-5])/);
  const seenS = Number((await page.locator(".state").innerText()).match(/0:(\d\d)/)?.[1]);
  await page.reload();
  await visit(page, "History");
  await see(page, "incomplete");
  await press(page, "Open");
  assert.ok(JSON.parse(vitalkit("info", await exported(page, "Recording (.vkr)"), "--json")).duration_s >= seenS - 5);
});
