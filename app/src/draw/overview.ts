import { Sheet, scale } from "./sheet";
import { drawEpisodes, drawTicks, type Trend } from "./trends";
import type { View } from "./view";

const HEIGHT = 76;

/** The whole recording in a line, with a frame around what is in view. Pointing at it moves the view. */
export class Overview {
  readonly sheet = new Sheet();

  constructor(
    private readonly view: View,
    private readonly trend?: Trend,
  ) {
    const { canvas } = this.sheet;
    const point = ({ offsetX }: PointerEvent) => view.show((offsetX / canvas.clientWidth) * view.analysis.duration_s);
    Object.assign(canvas, { className: "overview", role: "img", ariaLabel: "The whole recording" });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      point(event);
    };
    canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && point(event);
  }

  draw(): void {
    const { sheet, view, trend } = this;
    if (!sheet.begin(HEIGHT, "surface")) return;
    const x = scale(0, view.analysis.duration_s, 0, sheet.width);
    const width = Math.max(3, x(view.endS) - x(view.startS));
    sheet.box(x(view.startS), 0, width, HEIGHT, "accent", width > 12 ? 0.14 : 0.8);
    drawEpisodes(sheet, view.analysis, x, 0, 6);
    if (trend) sheet.curve([trend], x, scale(trend.low, trend.high, HEIGHT - 20, 12), "teal", 1.2);
    if (trend) sheet.label(trend.label, 10, 22);
    drawTicks(sheet, view, 0, view.analysis.duration_s);
  }
}
