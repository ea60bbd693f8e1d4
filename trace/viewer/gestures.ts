export interface Gestures {
  pan: (dx: number, dy: number) => void;
  /** Around a point of the element. A factor above 1 magnifies. */
  zoom: (factor: number, x: number, y: number) => void;
  click: (x: number, y: number, target: EventTarget | null) => void;
}

/** A pointer that moves less than this is clicking. */
const SLACK = 4;
const PIXELS_PER_LINE = 30;

/** The wheel zooms, and dragging or a sideways wheel pans. */
export function listenForGestures(element: HTMLElement, { pan, zoom, click }: Gestures): void {
  const within = ({ clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  let drag: { x: number; y: number; travelled: number; target: EventTarget | null } | undefined;

  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE;
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(-unit * event.deltaX, 0);
      else zoom(Math.exp(-0.003 * unit * event.deltaY), ...within(event));
    },
    { passive: false },
  );
  element.addEventListener("pointerdown", ({ button, clientX, clientY, target, pointerId }) => {
    if (button !== 0) return;
    drag = { x: clientX, y: clientY, travelled: 0, target };
    element.setPointerCapture(pointerId);
  });
  element.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (drag === undefined) return;
    drag.travelled += Math.hypot(clientX - drag.x, clientY - drag.y);
    pan(clientX - drag.x, clientY - drag.y);
    [drag.x, drag.y] = [clientX, clientY];
  });
  element.addEventListener("pointerup", (event) => {
    if (drag !== undefined && drag.travelled < SLACK) click(...within(event), drag.target);
    drag = undefined;
  });
  element.addEventListener("pointercancel", () => (drag = undefined));
}
