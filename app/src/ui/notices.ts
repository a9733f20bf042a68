import { Closed } from "../core";
import { h } from "./dom";
import { icon } from "./icons";

const SHOWN_MS = 4000;

export const notices = h("div", { class: "notices", role: "status" });

export function announce(text: string): void {
  const notice = h("p", "toast", text);
  notices.replaceChildren(notice);
  setTimeout(() => notice.remove(), SHOWN_MS);
}

/** It stays until it is dismissed. */
export function complain(error: unknown): void {
  if (error instanceof Closed) return;
  const dismiss = h("button", { type: "button", "aria-label": "Dismiss" }, icon("close"));
  dismiss.onclick = () => notices.replaceChildren();
  notices.replaceChildren(h("p", "toast bad", error instanceof Error ? error.message : String(error), dismiss));
}
