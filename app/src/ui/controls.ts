import { type Child, h } from "./dom";
import { type Icon, icon } from "./icons";
import { complain } from "./notices";

/** While its action runs it is busy, but keeps the focus. A failure is told to the user. */
export function button(label: Child, action: () => unknown, style = ""): HTMLButtonElement {
  const element = h("button", { type: "button", class: style || undefined }, label);
  element.onclick = async () => {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await action();
    } catch (error) {
      complain(error);
    }
    element.ariaBusy = null;
  };
  return element;
}

export function iconButton(name: Icon, label: string, action: () => unknown): HTMLButtonElement {
  return Object.assign(button(icon(name), action, "square"), { ariaLabel: label, title: label });
}

export function select(options: [value: string, label: string][], value: string, change: (value: string) => void) {
  const element = h("select", {}, ...options.map(([option, label]) => h("option", { value: option }, label)));
  element.value = value;
  element.onchange = () => change(element.value);
  return element;
}

export const field = (label: string, control: HTMLElement) => h("label", "field", h("span", "", label), control);

export function toggle(label: string, on: boolean, change: (on: boolean) => void): HTMLLabelElement {
  const box = h("input", { type: "checkbox", checked: on });
  box.onchange = () => change(box.checked);
  return h("label", "toggle", box, label);
}

export const card = (title: string, ...children: Child[]) => h("section", "card", h("h2", "", title), ...children);

export const row = (...children: Child[]) => h("div", "row", ...children);

export const facts = (pairs: [string, string | undefined][]) =>
  h("dl", "facts", ...pairs.flatMap(([name, value]) => (value ? [h("dt", "", name), h("dd", "", value)] : [])));

export function modal(title: string, style: string, ...children: Child[]): HTMLDialogElement {
  const dialog = h("dialog", { class: style, "aria-label": title }, ...children);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Resolves to whether the user agreed, with any inputs among the children valid. */
export function confirm(
  title: string,
  verb: string,
  style: "primary" | "danger",
  ...children: Child[]
): Promise<boolean> {
  const cancel = button("Cancel", () => dialog.close());
  const actions = h("div", "row end", cancel, h("button", { class: style, value: "yes" }, verb));
  const dialog = modal(title, "question", h("form", { method: "dialog" }, h("h2", "", title), ...children, actions));
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes")));
}
