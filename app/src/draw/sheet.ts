import type { Series } from "../messages";
import { h } from "../ui/dom";

/** A CSS millimetre. */
export const MM = 96 / 25.4;

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

/** From a time or a value to a place on the sheet. */
export type Scale = (value: number) => number;

export const scale =
  (from: number, to: number, start: number, end: number): Scale =>
  (value) =>
    start + ((value - from) / (to - from)) * (end - start);

/** The lowest and highest known value; both NaN if there is none. */
export function extent(values: ArrayLike<number>): [number, number] {
  let [low, high] = [Number.NaN, Number.NaN];
  for (let i = 0; i < values.length; i++) {
    const value = values[i] as number;
    if (Number.isNaN(value)) continue;
    if (!(value >= low)) low = value;
    if (!(value <= high)) high = value;
  }
  return [low, high];
}

/** The part of a series that covers a stretch of time. */
export function within(series: Series, startS: number, endS: number): Series {
  const first = Math.max(0, Math.floor((startS - series.start_s) / series.step_s));
  const end = Math.max(first, Math.ceil((endS - series.start_s) / series.step_s) + 1);
  return { ...series, start_s: series.start_s + first * series.step_s, values: series.values.subarray(first, end) };
}

/** A canvas that is drawn on in CSS pixels, in the colours of the style sheet. */
export class Sheet {
  readonly canvas = h("canvas");
  readonly pen = this.canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;
  width = 0;
  height = 0;
  private readonly colours = new Map<string, string>();

  colour(name: string): string {
    const colour = this.colours.get(name) ?? getComputedStyle(this.canvas).getPropertyValue(`--${name}`);
    this.colours.set(name, colour);
    return colour;
  }

  /** Clears it. False while it is not on the screen. */
  begin(height: number, background: string): boolean {
    const { canvas } = this;
    this.width = canvas.clientWidth;
    if (this.width === 0) return false;
    this.height = Math.round(height);
    const [across, down] = [Math.round(this.width * devicePixelRatio), Math.round(this.height * devicePixelRatio)];
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    canvas.style.height = `${this.height}px`;
    this.colours.clear();
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.box(0, 0, this.width + 1, this.height + 1, background);
    return true;
  }

  box(x: number, y: number, width: number, height: number, colour: string, opacity = 1): void {
    this.pen.fillStyle = this.colour(colour);
    this.pen.globalAlpha = opacity;
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  /** Squares of 1 and 5 mm, with a bold line at `originX`. */
  paper(originX: number): void {
    const snap = (place: number) => Math.round(place * devicePixelRatio) / devicePixelRatio;
    for (const [step, colour] of [
      [MM, "grid"],
      [5 * MM, "grid-bold"],
    ] as const) {
      for (let x = originX % step; x < this.width; x += step)
        this.box(snap(x), 0, 1 / devicePixelRatio, this.height, colour);
      for (let y = 0; y < this.height; y += step) this.box(0, snap(y), this.width, 1 / devicePixelRatio, colour);
    }
  }

  /** Where many values share a pixel, their highest and lowest are drawn, so no peak is lost. */
  curve(pieces: Series[], x: Scale, y: Scale, colour: string, width = 1.4): void {
    const path = new Path2D();
    let [isDown, expectedS, left, top, bottom] = [false, 0, 0, 0, 0];
    const finish = () => {
      if (isDown) path.lineTo(left, top);
      if (isDown && bottom > top) path.lineTo(left, bottom);
    };
    for (const { start_s, step_s, values } of pieces) {
      if (Math.abs(start_s - expectedS) > 4 * step_s) {
        finish();
        isDown = false;
      }
      expectedS = start_s + values.length * step_s;
      for (let i = 0; i < values.length; i++) {
        const [across, down] = [x(start_s + i * step_s), y(values[i] as number)];
        if (isDown && !Number.isNaN(down) && across - left < 0.35) {
          top = Math.min(top, down);
          bottom = Math.max(bottom, down);
          continue;
        }
        finish();
        if (!isDown) path.moveTo(across - 0.5, down);
        [isDown, left, top, bottom] = [!Number.isNaN(down), across, down, down];
      }
    }
    finish();
    this.stroke(path, colour, width);
  }

  /** Without a graphics processor, a line of one pixel is drawn many times faster than a wider one: so where two
   * of those side by side are wide enough, they stand in. */
  private stroke(path: Path2D, colour: string, width: number): void {
    const { pen } = this;
    const pixel = 1 / devicePixelRatio;
    const isThin = width < 2 * pixel;
    pen.save();
    Object.assign(pen, { strokeStyle: this.colour(colour), lineWidth: isThin ? pixel : width, lineJoin: "bevel" });
    pen.stroke(path);
    pen.translate(width - pixel, width - pixel);
    if (isThin) pen.stroke(path);
    pen.restore();
  }

  /** With a halo, to stay legible over lines. */
  label(text: string, x: number, y: number, colour = "muted", align: CanvasTextAlign = "left"): void {
    const { pen } = this;
    Object.assign(pen, { font: "600 12px system-ui, sans-serif", textAlign: align, lineWidth: 4, lineJoin: "round" });
    pen.strokeStyle = this.colour("paper");
    pen.strokeText(text, x, y);
    pen.fillStyle = this.colour(colour);
    pen.fillText(text, x, y);
  }
}
