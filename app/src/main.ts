// The frame around the screens, and what is connected.
import { Device } from "./device/device";
import type { Session } from "./device/session";
import { Simulation } from "./device/simulation";
import { savingTrouble } from "./library/keeper";
import type { Entry } from "./library/library";
import { History } from "./screens/history";
import { Live } from "./screens/live";
import { manageScreen } from "./screens/manage";
import { patientControls } from "./screens/patient";
import { Review } from "./screens/review";
import { welcomeScreen } from "./screens/welcome";
import { button } from "./ui/controls";
import { h, setChildren, setText } from "./ui/dom";
import { icon } from "./ui/icons";
import { complain, notices } from "./ui/notices";
import { sayKey } from "./ui/words";

const TABS = ["live", "device", "history", "review"] as const;

let session: Session | undefined;
let wakeLock: Promise<WakeLockSentinel | undefined> | undefined;

const review = new Review(() => go("review"));
const openEntry = (entry: Entry) => review.openEntry(entry);
const history = new History(openEntry);
const welcome = welcomeScreen(use, review.chooser());
const screens = { live: h("div", "", welcome), device: h("div"), history: history.element, review: review.element };
const links = TABS.map((tab) => h("a", { href: `#${tab}` }, icon(tab), sayKey(tab)));
const disconnect = button("Disconnect", () => use(undefined), "quiet");
const saving = h("p", { class: "banner", role: "alert" });

function go(tab: (typeof TABS)[number]): void {
  location.hash = tab;
  route();
}

function route(): void {
  const offered = TABS.filter((tab) => tab !== "device" || session instanceof Device);
  const shown = offered.find((tab) => location.hash === `#${tab}`) ?? "live";
  TABS.forEach((tab, index) => {
    screens[tab].hidden = tab !== shown;
    Object.assign(links[index] ?? {}, { hidden: !offered.includes(tab), ariaCurrent: tab === shown ? "page" : null });
  });
  disconnect.hidden = !session;
  if (shown === "history") history.refresh(true);
}

/** A phone whose screen goes dark stops the page, and so the saving. */
function stayAwake(): void {
  const isWanted = Boolean(session?.status.active) && !document.hidden;
  if (isWanted) wakeLock ??= navigator.wakeLock?.request().catch(() => undefined);
  else wakeLock?.then((lock) => lock?.release());
  if (!isWanted) wakeLock = undefined;
}

/** A simulated device that makes long recordings begins one at once, so that there is something to see. */
function startWhenUp(device: Device): void {
  let isDue = true;
  device.changed.listen(() => {
    if (!isDue || device.link !== "up") return;
    isDue = false;
    if (!device.isSpot && !device.status.active && device.line instanceof Simulation) device.start().catch(complain);
  });
}

function use(next: Session | undefined): void {
  session?.close();
  session = next;
  const device = next instanceof Device ? next : undefined;
  const patient = device?.line instanceof Simulation && patientControls(device.line);
  setChildren(screens.live, next ? new Live(next, openEntry, patient).element : welcome);
  setChildren(screens.device, device && manageScreen(device, openEntry));
  next?.failed.listen(complain);
  next?.changed.listen(stayAwake);
  if (device) startWhenUp(device);
  stayAwake();
  go("live");
  scrollTo(0, 0);
}

const brand = h("span", "brand", h("img", { src: "icon.svg", alt: "", width: 28, height: 28 }), "vitalkit");
document.body.append(
  h("header", "", brand, h("nav", "", ...links), disconnect),
  h("main", "", saving, ...Object.values(screens), notices),
);
savingTrouble.listen((why) => setText(saving, why));
document.addEventListener("visibilitychange", stayAwake);
addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  review.openFiles([...(event.dataTransfer?.files ?? [])]);
});
route();

if (location.protocol !== "file:") {
  document.head.append(h("link", { rel: "manifest", href: "manifest.webmanifest" }));
  navigator.serviceWorker?.register("offline.js").catch(() => {}); // It then merely needs the network to open.
}
