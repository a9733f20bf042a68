// The simulated devices, from connecting to the report.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import {
  agree,
  exported,
  inspect,
  launch,
  newPage,
  openApp,
  press,
  see,
  startStreaming,
  storedEntries,
  tile,
  unreadableS,
  visit,
  vitalkit,
} from "./browser";

const browser = await launch();
after(() => browser.close());

describe("a simulated device", { concurrency: 2 }, () => {
  test("the holter: live, out of range and back with no gap, marks, and the report", async (t) => {
    const page = await openApp(await newPage(t, browser));
    await see(page, "Holter");
    await inspect(page, "welcome");
    await press(page, /^Holter/);
    await tile(page, "Heart rate", /^[67]\dbpm/);
    await press(page, "Mark symptom");
    await see(page, "The symptom is marked");
    await press(page, "Cuff reading");
    await page.getByLabel("Systolic").fill("124");
    await page.getByLabel("Diastolic").fill("81");
    await press(page, "Add");
    await see(page, "The cuff reading is in the recording");
    await inspect(page, "live");

    await page.getByLabel("Out of range").check();
    await press(page, "Skip 2 minutes");
    await see(page, "the gap will be refilled");
    await tile(page, "Heart rate", /No link/);
    await page.getByLabel("Out of range").uncheck();
    await tile(page, "Heart rate", /bpm/);
    await press(page, "Stop");
    await press(page, "Review and report");

    const summary = JSON.parse(vitalkit("analyze", await exported(page, "Recording (.vkr)"), "--json"));
    assert.ok(summary.duration_s > 120);
    assert.deepEqual(summary.warnings, []);
    assert.ok((await unreadableS(page)) < 0.2);
    await page.getByLabel("Kind of finding").selectOption("Note");
    await see(page, "cuff 124/81 mmHg");
    await page.getByLabel("Kind of finding").selectOption("Symptom");
    await see(page, "1 of 1: Symptom");
    await press(page, "Report");
    await page.frameLocator("iframe").getByText("not a medical device").first().waitFor();
    await inspect(page, "report");
  });

  test("the band: waits for a finger, counts down, gives a verdict, and two make a trend", async (t) => {
    const page = await openApp(await newPage(t, browser));
    await press(page, /^Band/);
    await page.getByLabel("Finger off").check();
    await press(page, "Measure");
    await see(page, "Lay a finger on the sensor");
    await page.getByLabel("Finger off").uncheck();
    await page.locator(".countdown", { hasText: /^[1-7]$/ }).waitFor();
    await inspect(page, "countdown");
    await page.getByRole("heading", { name: /sinus rhythm/ }).waitFor();
    await inspect(page, "verdict");

    await page.getByLabel("Scenario").selectOption("af");
    await press(page, "Measure");
    await see(page, "Hold still");
    await press(page, "Skip 2 minutes");
    await page.getByRole("button", { name: "Review and report" }).waitFor();
    await visit(page, "History");
    await page.getByRole("img", { name: /^Heart rate, oldest first: \d+, \d+$/ }).waitFor();
    await inspect(page, "history");
    await agree(page, "Delete");
    await page.getByRole("heading", { name: "Trends" }).waitFor({ state: "detached" });
  });

  test("managing: settings, self-test, a download that resumes, and erasing", async (t) => {
    const page = await openApp(await newPage(t, browser));
    await press(page, /^Holter/);
    await see(page, "saved here");
    await page.getByLabel("Loose electrode").check();
    await see(page, "Electrode off on lead I.");
    await press(page, "Stop");
    await see(page, "Ready");
    await visit(page, "Device");
    await page.getByLabel("Subject").fill("<img src=x>");
    await page.keyboard.press("Tab");
    await see(page, "Saved on the device");
    await press(page, "Self-test");
    await see(page, "The self-test passed");
    await press(page, "Error log");
    await see(page, "The error log is empty");
    await press(page, "Start");
    await visit(page, "Live");
    await see(page, "kept on the device");
    await press(page, "Skip 2 minutes");
    await see(page, "Recording 2:");
    await press(page, "Stop");
    await see(page, "Ready");
    await visit(page, "Device");

    await press(page, "Erase");
    await see(page, "1 of 2 has not been downloaded");
    await press(page, "Cancel");
    await press(page, "Download");
    await page.waitForFunction(() => document.querySelector<HTMLProgressElement>(".list progress")?.value);
    await press(page, "Pause");
    await see(page, /B downloaded|bytes downloaded/);
    await inspect(page, "device");
    await press(page, "Resume");
    await see(page, "Downloaded, and kept in History");
    await press(page, "Erase");
    await see(page, "Every recording on it has been downloaded");
    await page.getByRole("dialog").getByRole("button", { name: "Erase" }).click();
    await see(page, "None stored");

    await visit(page, "History");
    await see(page, "Simulated holter, <img src=x>");
    await press(page, "Open");
    assert.deepEqual(JSON.parse(vitalkit("analyze", await exported(page, "Recording (.vkr)"), "--json")).warnings, []);
  });

  test("the six-lead device shows six leads, the watch its pulse, and the patch a night's temperature", async (t) => {
    const page = await openApp(await newPage(t, browser));
    await press(page, /^Six-lead/);
    await press(page, "Measure");
    for (const lead of ["I", "II", "III", "aVR", "aVL", "aVF"])
      await page.getByRole("checkbox", { name: lead, exact: true, checked: true }).waitFor();
    await press(page, "Disconnect");
    await press(page, /^Watch/);
    await press(page, "Measure");
    await page.getByRole("checkbox", { name: "Infrared" }).waitFor();
    await press(page, "Disconnect");
    await press(page, /^Patch/);
    await see(page, "Recording");
    await press(page, "Skip 12 hours");
    await see(page, "Recording 12:");
    await tile(page, "Skin", /3\d\.\d°C/);
    await press(page, "Stop");
    await press(page, "Review and report");
    await see(page, /^Temperature|^Skin/);
    await inspect(page, "patch");
  });

  test("a stream is kept here alone, as one recording across a lost link", async (t) => {
    const page = await openApp(await newPage(t, browser));
    await press(page, /^Kit/);
    await press(page, "Stop");
    await see(page, "Ready");
    await startStreaming(page);
    await tile(page, "Heart rate", /bpm/);
    await page.getByLabel("Out of range").check();
    await see(page, "The device is out of reach.");
    assert.equal(await page.getByText("refilled").count(), 0);
    await page.getByLabel("Out of range").uncheck();
    await tile(page, "Heart rate", /bpm/);
    await press(page, "Stop");
    await press(page, "Review and report");
    assert.ok(JSON.parse(vitalkit("analyze", await exported(page, "Recording (.vkr)"), "--json")).ecg.beats >= 4);
    const streams = (await storedEntries(page)).filter(({ key }) => key.includes("/streamed/"));
    assert.deepEqual(
      streams.map(({ whole }) => whole),
      [true],
    );
  });

  test("the band cannot sense its electrodes, and still tells of a loose one", async (t) => {
    const page = await openApp(await newPage(t, browser));
    await press(page, /^Band/);
    await page.getByLabel("Loose electrode").check();
    await press(page, "Measure");
    await see(page, "No ECG. Touch every electrode.");
  });

  test("a full disk is announced, and nothing is lost once there is room", async (t) => {
    const page = await openApp(await newPage(t, browser));
    await press(page, /^Holter/);
    await see(page, /[1-9].* saved here/);
    await page.evaluate(() => {
      const put = IDBObjectStore.prototype.put;
      IDBObjectStore.prototype.put = () => {
        throw new DOMException("", "QuotaExceededError");
      };
      addEventListener("room", () => Object.assign(IDBObjectStore.prototype, { put }));
    });
    await see(page, "The disk is full");
    await press(page, "Stop");
    await page.evaluate(() => dispatchEvent(new Event("room")));
    await press(page, "Review and report");
    assert.equal(await page.getByText("The disk is full").count(), 0);
    assert.deepEqual(JSON.parse(vitalkit("analyze", await exported(page, "Recording (.vkr)"), "--json")).warnings, []);
  });
});
