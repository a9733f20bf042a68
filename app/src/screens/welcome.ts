import { canUseBluetooth, canUseSerial, chooseBluetooth, chooseSerial } from "../device/choose";
import { Device } from "../device/device";
import type { Session } from "../device/session";
import { listSimulated, Simulation } from "../device/simulation";
import { button, card, row } from "../ui/controls";
import { h, setChildren } from "../ui/dom";
import { complain } from "../ui/notices";

const NAMES: Record<string, string> = {
  holter: "Holter",
  band: "Band",
  watch: "Watch",
  sixlead: "Six-lead",
  patch: "Patch",
  kit: "Kit",
};
const ELSEWHERE =
  "Chrome and Edge can, on a computer or on Android; on Linux, start them with --enable-features=WebBluetooth. " +
  "On an iPhone or iPad, use a browser with Web Bluetooth, such as Bluefy; or let the device record by itself, " +
  "download it on a computer, and open the file here, as you can an Apple Watch's ECG export. " +
  "Everything else works in this browser.";

function simulatedCard(use: (session: Session) => void): HTMLElement {
  const choices = h("div", "choices");
  const order = (name: string) => Object.keys(NAMES).indexOf(name) + 1 || Infinity;
  listSimulated().then(({ profiles, scenarios }) => {
    const buttons = profiles
      .sort((a, b) => order(a.name) - order(b.name))
      .map((profile) => {
        const label = h(
          "span",
          "",
          h("strong", "", NAMES[profile.name] ?? profile.name),
          " ",
          h("span", "muted", profile.description),
        );
        return button(label, () => use(new Device(new Simulation(profile, scenarios))), "choice");
      });
    setChildren(choices, ...buttons);
  }, complain);
  return card(
    "Try a simulated device",
    h("p", "muted", "The real firmware runs in this page, on a synthetic patient."),
    choices,
  );
}

function connectCard(use: (session: Session) => void): HTMLElement {
  const connect = (choose: () => Promise<Session | undefined>) => async () => {
    const session = await choose();
    if (session) use(session);
  };
  const lacks = [!canUseBluetooth && "Bluetooth", !canUseSerial && "serial ports"].filter(Boolean).join(" or ");
  return card(
    "Connect your own",
    h(
      "p",
      "muted",
      "A vitalkit device, a Polar H10 or any heart-rate strap. Press a device's button first, to wake it.",
    ),
    row(
      canUseBluetooth && button("Bluetooth", connect(chooseBluetooth), "primary"),
      canUseSerial && button("Serial cable", connect(chooseSerial)),
    ),
    lacks !== "" && h("p", "banner", `This browser cannot use ${lacks}. ${canUseBluetooth ? "" : ELSEWHERE}`),
  );
}

/** The first screen. */
export function welcomeScreen(use: (session: Session) => void, openFile: HTMLElement): HTMLElement {
  const lead = "Watch a heart monitor live, keep its recordings, and read them beat by beat. Nothing leaves this page.";
  const files = card(
    "Open a recording",
    h("p", "muted", "From a Holter, an Apple Watch, a Kardia, a strap or a ring oximeter. You can also drop it here."),
    row(openFile),
  );
  return h(
    "div",
    "screen",
    h("div", "hero", h("h1", "", "Every beat, in plain sight"), h("p", "", lead)),
    simulatedCard(use),
    h("div", "columns even", connectCard(use), files),
    h("p", "muted", "For research and teaching. vitalkit is not a medical device."),
  );
}
