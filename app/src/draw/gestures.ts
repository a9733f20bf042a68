// Pointers, the wheel and the keys on the strip.
import type { Strip } from "./strip";
import type { View } from "./view";

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** One pointer drags the paper or the calipers; two pinch. */
function followPointers(strip: Strip, view: View): void {
  const { canvas } = strip.sheet;
  const places = new Map<number, number>();
  const legAt = (event: PointerEvent) => ({
    timeS: view.startS + (event.offsetX / canvas.clientWidth) * view.spanS,
    y: event.offsetY,
  });
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    places.set(event.pointerId, event.offsetX);
    if (strip.calipers) Object.assign(strip.calipers, { from: legAt(event), to: legAt(event) });
  };
  canvas.onpointermove = (event) => {
    const before = places.get(event.pointerId);
    if (before === undefined) return;
    const other = [...places].find(([id]) => id !== event.pointerId)?.[1];
    places.set(event.pointerId, event.offsetX);
    if (other !== undefined) {
      const apart = (place: number) => Math.max(20, Math.abs(place - other));
      view.zoom(apart(before) / apart(event.offsetX), other / canvas.clientWidth);
    } else if (strip.calipers) {
      strip.calipers.to = legAt(event);
      view.changed.raise();
    } else {
      view.pan((before - event.offsetX) / canvas.clientWidth);
    }
  };
  canvas.onlostpointercapture = (event) => places.delete(event.pointerId);
}

/** A plain turn of the wheel is left to scroll the page. */
function followWheel(canvas: HTMLCanvasElement, view: View): void {
  canvas.onwheel = (event) => {
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey)
      view.zoom(1.01 ** Math.max(-40, Math.min(40, event.deltaY)), event.offsetX / canvas.clientWidth);
    else if (Math.abs(sideways) >= Math.abs(event.deltaY)) view.pan(sideways / canvas.clientWidth);
    else return;
    event.preventDefault();
  };
}

function followKeys(strip: Strip, view: View, more: Record<string, () => void>): void {
  const { canvas } = strip.sheet;
  const keys: Record<string, () => void> = {
    ArrowLeft: () => view.pan(-0.2),
    ArrowRight: () => view.pan(0.2),
    PageUp: () => view.pan(-1),
    PageDown: () => view.pan(1),
    Home: () => view.show(0),
    End: () => view.show(view.analysis.duration_s),
    "+": () => view.zoom(0.5),
    "=": () => view.zoom(0.5),
    "-": () => view.zoom(2),
    ...more,
  };
  canvas.onkeydown = (event) => {
    const arrow = ARROWS[event.key];
    const leg = event.shiftKey ? strip.calipers?.from : strip.calipers?.to;
    if (event.ctrlKey || event.metaKey || event.altKey || !((leg && arrow) || keys[event.key])) return;
    event.preventDefault();
    if (leg && arrow) {
      leg.timeS += (arrow[0] * view.spanS) / canvas.clientWidth;
      leg.y += arrow[1];
      view.changed.raise();
    } else {
      keys[event.key]?.();
    }
  };
}

export function followGestures(strip: Strip, view: View, moreKeys: Record<string, () => void>): void {
  followPointers(strip, view);
  followWheel(strip.sheet.canvas, view);
  followKeys(strip, view, moreKeys);
}
