import type { Simulation, Wear } from "../device/simulation";
import { button, card, field, row, select, toggle } from "../ui/controls";
import { h, setText } from "../ui/dom";
import { sayKey } from "../ui/words";

/** What happens to the simulated patient. */
export function patientControls(simulation: Simulation): HTMLElement {
  const { scenarios, isSerial } = simulation;
  const wear: Wear = { electrodeLoose: false, fingerOff: false, outOfRange: false };
  const wearToggle = (label: string, key: keyof Wear) =>
    toggle(label, false, (on) => simulation.wear(Object.assign(wear, { [key]: on })));
  const story = h("p", "muted");
  const tell = (name: string) => {
    const description = scenarios.find((scenario) => scenario.name === name)?.description ?? "";
    setText(story, `${description.charAt(0).toUpperCase()}${description.slice(1)}.`);
  };
  const first = scenarios[0]?.name ?? "";
  const options = scenarios.map(({ name }): [string, string] => [name, name === "af" ? "AF" : sayKey(name)]);
  const choice = select(options, first, (name) => {
    simulation.play(name);
    tell(name);
  });
  tell(first);
  // The one device without a radio, the patch, takes a reading every few minutes.
  const skip = isSerial
    ? button("Skip 12 hours", () => simulation.skip(12 * 3600))
    : button("Skip 2 minutes", () => simulation.skip(120));
  return card(
    "The simulated patient",
    h("div", "row compact", field("Scenario", choice), skip),
    story,
    row(
      wearToggle("Loose electrode", "electrodeLoose"),
      wearToggle("Finger off", "fingerOff"),
      wearToggle(isSerial ? "Cable out" : "Out of range", "outOfRange"),
    ),
  );
}
