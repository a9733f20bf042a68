// Handing a recording on: the report, files to save, and the share sheet.
import type { Analysis, Reader } from "../library/reader";
import { button, modal, row } from "../ui/controls";
import { h } from "../ui/dom";

const URL_LIFE_MS = 60_000;

function save(file: File): void {
  const href = URL.createObjectURL(file);
  h("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE_MS);
}

/** Share sheets take only some types of file, which differ: what this one refuses is left out. */
async function share(files: File[]): Promise<void> {
  const taken = files.filter((file) => navigator.canShare({ files: [file] }));
  if (taken.length === 0) throw new Error("This browser shares no such files. Save them, and send them from there.");
  await navigator.share({ files: taken }).catch((error: Error) => {
    if (error.name !== "AbortError") throw error;
  });
}

/** The frame runs no script. It shares our origin only so that we may print it. */
async function showReport(report: File): Promise<void> {
  const frame = h("iframe", {
    title: "Report",
    sandbox: "allow-same-origin allow-modals",
    srcdoc: await report.text(),
  });
  const actions = row(
    button("Print", () => frame.contentWindow?.print(), "primary"),
    button("Save", () => save(report)),
    button("Close", () => dialog.close()),
  );
  const dialog = modal("Report", "report", h("div", "toolbar", h("h2", "", "Report"), actions), frame);
}

/** `original` is given where the recording is a .vkr file already: that is passed on byte for byte. */
export function exportActions(reader: Reader, { name }: Analysis, original?: () => Promise<File>): HTMLElement {
  const stem = name.replace(/\.[^.]*$/, "");
  const named = (blob: Blob, ending: string, type: string) => new File([blob], stem + ending, { type });
  const report = async () => named(await reader.result("report.html"), "_report.html", "text/html");
  const table = (which: string) => async () => named(await reader.result(`${which}.csv`), `_${which}.csv`, "text/csv");
  const whole = async () => named(await (original?.() ?? reader.convert(".vkr")), ".vkr", "application/octet-stream");
  const samples = async () => named(await reader.convert(".csv"), "_samples.csv", "text/csv");
  const kinds: [string, () => Promise<File>][] = [
    ["Recording (.vkr)", whole],
    ["Report (HTML)", report],
    ["Samples (CSV)", samples],
    ["Beats (CSV)", table("beats")],
    ["Episodes (CSV)", table("episodes")],
    ["Trends (CSV)", table("trends")],
  ];
  const offer = () => {
    const choices = h("div", "stack", ...kinds.map(([label, make]) => button(label, async () => save(await make()))));
    const close = h(
      "div",
      "row end",
      button("Close", () => dialog.close()),
    );
    const dialog = modal("Export", "question", h("div", "stack", h("h2", "", "Export"), choices, close));
  };
  // A share sheet opens only just after a tap, and making the files may take longer: so they get a tap of their own.
  const offerShare = async () => {
    const files = [await report(), await table("beats")(), await whole()];
    if (navigator.userActivation.isActive) return share(files);
    const now = button("Share them", () => share(files).finally(() => dialog.close()), "primary");
    const dialog = modal("Share", "question", h("div", "stack", h("h2", "", "The files are ready"), now));
  };
  return row(
    button("Report", async () => showReport(await report()), "primary"),
    button("Export", offer),
    "canShare" in navigator && button("Share", offerShare),
  );
}
