import type { Device } from "../device/device";
import type { Entry } from "../library/library";
import { Mode, type Reply, Status } from "../messages";
import { button, card, facts, row } from "../ui/controls";
import { h, setChildren, setText } from "../ui/dom";
import { announce } from "../ui/notices";
import { sayDate, sayKey } from "../ui/words";
import { Memory } from "./memory";
import { settingsCard } from "./settings";

const RESETS = ["", "was reset by the watchdog", "crashed", "was asked to reset"];
const FAULTS: Record<number, string> = {
  0: "works",
  4: "does not answer",
  5: "does not finish",
  6: "is another chip",
  7: "gives damaged data",
  8: "is full",
  9: "is not fitted",
  10: "holds something else",
};

const sayFault = (status = 0) => FAULTS[status] ?? `fails with status ${status}`;

function sayLogged({ time_us, name, detail = 0 }: Reply): [string, string] {
  const what = (name === "processor" && RESETS[detail]) || sayFault(detail);
  return [time_us === undefined ? "Time unknown" : sayDate(time_us / 1000), `${name} ${what}`];
}

function healthCard(device: Device): HTMLElement {
  const outcome = h("div", { role: "status" });
  const test = async () => {
    await device.demand("test");
    const results = await device.client.list("test_result");
    const passed = results.every(({ result }) => result === Status.ok || result === Status.notFound);
    const lines = facts(results.map(({ name = "", result }) => [name, sayFault(result)]));
    setChildren(outcome, h("h3", "", passed ? "The self-test passed" : "The self-test failed"), lines);
  };
  const log = async () => {
    const logged = await device.client.list("log");
    setChildren(outcome, logged.length > 0 ? facts(logged.map(sayLogged)) : h("p", "", "The error log is empty."));
  };
  return card("Health", row(button("Self-test", test), button("Error log", log)), outcome);
}

function aboutCard(device: Device) {
  const lines = h("div");
  const go = button("", () => (device.status.active ? device.stop() : device.start(Mode.saved)));
  const setClock = button("Set the clock", async () => {
    await device.setClock();
    await device.refresh();
    announce("The device's clock is set.");
  });
  function update(): void {
    const { about, status, link } = device;
    const battery =
      status.battery_pct === undefined ? "" : `${status.battery_pct} %${status.charging ? ", charging" : ""}`;
    lines.replaceChildren(
      facts([
        ["State", link === "up" ? sayKey(status.state ?? "") : "Out of reach"],
        ["Battery", battery],
        ["Clock", status.time_us === undefined ? "Not set" : sayDate(status.time_us / 1000)],
        ["Model", about.device],
        ["Serial number", about.serial],
        ["Firmware", about.firmware],
      ]),
    );
    setText(go, status.active ? "Stop" : "Start");
    setClock.disabled = device.transfer?.id === 0; // A stream is told from the next by its start on that clock.
  }
  return { element: card("Status", lines, row(go, setClock)), update };
}

/** A vitalkit device's settings, memory and health. */
export function manageScreen(device: Device, review: (entry: Entry) => void): HTMLElement {
  const [about, memory, settings] = [aboutCard(device), new Memory(device, review), settingsCard(device)];
  const title = h("h1");
  const columns = h(
    "div",
    "columns",
    h("div", "stack", about.element, memory.element, healthCard(device)),
    settings.element,
  );
  const element = h("div", "screen", title, columns);
  const update = () => {
    if (!element.offsetParent) return memory.forget(); // Meanwhile a copy may be deleted in History.
    setText(title, device.name);
    for (const part of [about, memory, settings]) part.update();
  };
  device.changed.listen(update);
  new ResizeObserver(update).observe(title);
  return element;
}
