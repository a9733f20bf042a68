import type { Analysis } from "../library/reader";
import { h } from "../ui/dom";
import { MEASURES } from "../ui/words";

export function findingsList({ findings }: Analysis): HTMLElement {
  const lines = findings.flatMap(({ topic, text, notable }) => [
    h("dt", notable ? "notable" : "", topic),
    h("dd", "", text),
  ]);
  return h("dl", "facts findings", ...lines);
}

/** The main figures that are known, as "Heart rate" and "72 bpm". */
export function sayFigures(figures: Analysis["figures"] = {}): [string, string][] {
  return MEASURES.flatMap(({ label, unit, figure, decimals }): [string, string][] => {
    const value = figures[figure];
    return typeof value === "number" ? [[label, `${value.toFixed(decimals)}\u00a0${unit}`]] : [];
  });
}
