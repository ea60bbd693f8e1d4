/** The timeline's canvas, and what the pointer and the keys do to it. */
import { NONE, titleOf } from "../model.js";
import { shorten, showMicroseconds } from "../units.js";
import { html } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import type { State } from "./state.js";
import { TimelinePainter, type Layers } from "./timeline-painter.js";
import { Track } from "./track.js";
import { GUTTER, HEAD_HEIGHT, Viewport } from "./viewport.js";

const SHARE_OF_WINDOW = 0.36;
const SLACK_PIXELS = 3;

export class Timeline {
  readonly element: HTMLElement;
  private readonly canvas = html("canvas", { tabindex: 0, "aria-label": "Timeline" });
  private readonly tip = html("div", { class: "tip", hidden: "" });
  private readonly view: Viewport;
  private readonly painter: TimelinePainter;
  private readonly layers: Layers;
  private isDue = false;

  constructor(private readonly state: State) {
    const { spans, lanes, path } = state.data;
    const duration = spans.end.reduce((latest, end) => Math.max(latest, end), 1);
    const all = Track.byLane(spans, lanes.length);
    this.layers = { all, shown: all, critical: Track.byLane(spans, lanes.length, path) };
    this.view = new Viewport(lanes, duration, Math.max(160, Math.round(SHARE_OF_WINDOW * innerHeight)));
    this.painter = new TimelinePainter(this.canvas.getContext("2d")!, state, this.view);
    this.canvas.style.height = `${this.view.height}px`;
    this.element = html("div", { class: "timeline" }, [this.canvas, this.tip]);

    new ResizeObserver(() => this.resize()).observe(this.canvas);
    this.listenToUser();
    state.on("select", () =>
      this.change(
        () =>
          state.selected !== NONE &&
          this.view.include(spans.lane[state.selected], spans.start[state.selected], spans.end[state.selected]),
      ),
    );
    state.on("reveal", (start, end) => this.change(() => this.view.show(start, end)));
    state.on("filter", () =>
      this.change(() => (this.layers.shown = state.matches ? Track.byLane(spans, lanes.length, state.matches) : all)),
    );
  }

  private listenToUser(): void {
    const { canvas, view } = this;
    listenForGestures(canvas, {
      pan: (dx, dy) => this.change(() => view.pan(dx, dy)),
      zoom: (factor, x) => this.change(() => view.zoom(factor, Math.max(0, x - GUTTER))),
      click: (x, y) => (y < HEAD_HEIGHT ? this.zoomToPeriod(x) : this.state.select(this.spanAt(x, y))),
    });
    canvas.addEventListener("dblclick", () => this.state.selected !== NONE && this.state.visit(this.state.selected));
    canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => this.showTip(offsetX, offsetY));
    canvas.addEventListener("pointerleave", () => (this.tip.hidden = true));
    const keys = new Map<string, () => void>([
      ["+", () => view.zoom(2, view.width / 2)],
      ["-", () => view.zoom(0.5, view.width / 2)],
      ["ArrowLeft", () => view.pan(view.width / 4, 0)],
      ["ArrowRight", () => view.pan(-view.width / 4, 0)],
      ["ArrowUp", () => view.pan(0, view.height / 4)],
      ["ArrowDown", () => view.pan(0, -view.height / 4)],
    ]);
    canvas.addEventListener("keydown", (event) => {
      const action = keys.get(event.key);
      if (action === undefined || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.change(action);
    });
  }

  private spanAt(x: number, y: number): number {
    const { view } = this;
    const lane = view.laneAt(y);
    if (lane === undefined || x < GUTTER) return NONE;
    return this.layers.shown[lane].find(view.timeAt(x - GUTTER), SLACK_PIXELS * view.microsecondsPerPixel);
  }

  private zoomToPeriod(x: number): void {
    const time = this.view.timeAt(x - GUTTER);
    const period = this.state.data.periods.find(({ start, end }) => start <= time && time < end);
    if (period !== undefined) this.state.emit("reveal", period.start, period.end);
  }

  private showTip(x: number, y: number): void {
    const { tip } = this;
    const { data } = this.state;
    const span = this.spanAt(x, y);
    tip.hidden = span === NONE;
    if (span === NONE) return;
    tip.textContent = `${shorten(titleOf(data, span), 120)} · ${showMicroseconds(data.spans.end[span] - data.spans.start[span])}`;
    tip.style.left = `${Math.max(0, Math.min(x + 12, this.canvas.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${y + 16}px`;
  }

  private resize(): void {
    const { canvas, view } = this;
    view.width = Math.max(1, canvas.clientWidth - GUTTER);
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(view.height * devicePixelRatio);
    this.painter.paint(this.layers);
  }

  /** However many changes come, it paints once a frame. */
  private change(action: () => unknown): void {
    action();
    this.tip.hidden = true;
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      this.painter.paint(this.layers);
    });
  }
}
