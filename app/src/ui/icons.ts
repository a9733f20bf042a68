import { svg } from "./dom";

/** Strokes on a square of 24. */
const PATHS = {
  live: "M2 13h5l2-8 4 15 2-7h7",
  device: "M9 3h6l1 4H8zM9 21h6l1-4H8zM8 7h8a2 2 0 0 1 2 2v6a2 2 0 0 1-2 2H8a2 2 0 0 1-2-2V9a2 2 0 0 1 2-2z",
  history: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7v5l3 2",
  review: "M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM16 16l5 5",
  previous: "M15 5l-7 7 7 7",
  next: "M9 5l7 7-7 7",
  more: "M5 12h14M12 5v14",
  less: "M5 12h14",
  close: "M6 6l12 12M18 6L6 18",
};

export type Icon = keyof typeof PATHS;

export function icon(name: Icon): SVGElement {
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));
}
