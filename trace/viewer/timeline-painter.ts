/** Draws the timeline: a row for each thread, with the critical path as a red line under its spans. */
import { CRITICAL, GRID, INK, MUTED } from "../page/colours.js";
import { firstWhere } from "../groups.js";
import { NONE, periodName, titleOf } from "../model.js";
import type { State } from "./state.js";
import { ticksBetween } from "./ticks.js";
import type { Track } from "./track.js";
import { AXIS_HEIGHT, GUTTER, HEAD_HEIGHT, type Viewport } from "./viewport.js";

const FADED = "#eef0f4";
const BANDS = ["#e4eaf5", "#d5deee"];
/** More than this many would hide the tasks. */
const MOST_ARROWS = 120;
const NARROWEST_LABEL = 34;

export interface Layers {
  all: Track[];
  /** Those that pass the filter. */
  shown: Track[];
  critical: Track[];
}

export class TimelinePainter {
  constructor(
    private readonly pen: CanvasRenderingContext2D,
    private readonly state: State,
    private readonly view: Viewport,
  ) {}

  paint(layers: Layers): void {
    const { pen, view } = this;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, GUTTER * devicePixelRatio, 0);
    pen.clearRect(-GUTTER, 0, GUTTER + view.width, view.height);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    this.axis();
    this.periods();
    this.within(-GUTTER, () => view.visibleLanes.forEach((lane) => this.lane(lane, layers)));
    this.within(0, () => {
      this.messages();
      if (this.state.selected !== NONE) this.selection(this.state.selected);
    });
  }

  private within(left: number, draw: () => void): void {
    const { pen, view } = this;
    pen.save();
    pen.beginPath();
    pen.rect(left, HEAD_HEIGHT, view.width - left, view.height);
    pen.clip();
    draw();
    pen.restore();
  }

  private box(colour: string, x: number, y: number, width: number, height: number): void {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
  }

  private label(text: string, colour: string, x: number, y: number, room: number): void {
    const { pen } = this;
    const full = pen.measureText(text).width;
    const kept = Math.floor((text.length * room) / full) - 2;
    if (full > room && kept < 3) return;
    pen.fillStyle = colour;
    pen.fillText(full > room ? `${text.slice(0, kept)}…` : text, x, y, room);
  }

  private axis(): void {
    const { view } = this;
    const { step, values } = ticksBetween(view.start, view.end, view.width / 110);
    const [unit, name] = view.end >= 1e6 ? [1e6, "s"] : view.end >= 1e3 ? [1e3, "ms"] : [1, "µs"];
    const digits = Math.max(0, Math.ceil(Math.log10(unit / step) - 1e-9));
    for (const time of values) {
      const x = Math.round(view.xOf(time));
      this.box(GRID, x, 4, 1, view.height);
      if (x < view.width - 60)
        this.label(`${(time / unit).toFixed(digits)} ${name}`, MUTED, x + 5, AXIS_HEIGHT / 2 + 1, 100);
    }
  }

  private periods(): void {
    const { view } = this;
    const { periods, texts } = this.state.data;
    const height = HEAD_HEIGHT - AXIS_HEIGHT - 4;
    const firstAfter = (time: number): number => firstWhere(periods.length, (i) => periods[i].end > time);
    this.label("phase, level", MUTED, 10 - GUTTER, AXIS_HEIGHT + height / 2 + 1, GUTTER - 14);
    for (let i = firstAfter(view.start); i < periods.length && periods[i].start < view.end;) {
      const { phase, level, start, end } = periods[i];
      const [left, right] = [Math.max(0, view.xOf(start)), Math.min(view.width, view.xOf(end))];
      this.box(BANDS[i % 2], left, AXIS_HEIGHT, Math.max(1, right - left), height);
      const name = periodName(texts, phase, level);
      const fits = this.pen.measureText(name).width < right - left - 8;
      if (right - left > 14)
        this.label(
          fits || level === NONE ? name : String(level),
          INK,
          left + 4,
          AXIS_HEIGHT + height / 2 + 1,
          right - left - 5,
        );
      i = Math.max(i + 1, firstAfter(view.timeAt(left + 1)));
    }
  }

  private lane(lane: number, { all, shown, critical }: Layers): void {
    const { view, state } = this;
    const { rank, thread } = state.data.lanes[lane];
    const [top, height] = [view.topOf(lane), view.laneHeight - 7];
    if (thread === 0) this.label(`rank ${rank}`, INK, 10 - GUTTER, top + height / 2 + 1, 46);
    this.label(`thread ${thread}`, MUTED, 58 - GUTTER, top + height / 2 + 1, 56);
    const bar = (colour: string, x: number, width: number, fill: number): void => {
      const filled = Math.max(2, fill * height);
      this.box(colour, x, top + height - filled, width > 4 ? width - 1 : width, filled);
    };
    if (shown !== all) all[lane].paint(view, (_, x, width, fill) => bar(FADED, x, width, fill));
    shown[lane].paint(view, (span, x, width, fill) => {
      bar(state.colours.of(span), x, width, fill);
      if (width > NARROWEST_LABEL && height >= 12)
        this.label(titleOf(state.data, span), INK, x + 4, top + height / 2 + 1, width - 8);
    });
    critical[lane].paint(view, (_, x, width, fill) => {
      this.pen.globalAlpha = Math.max(0.15, fill);
      this.box(CRITICAL, x, top + height + 1, width, 3);
    });
    this.pen.globalAlpha = 1;
  }

  private messages(): void {
    const { view } = this;
    const { messages, lanes } = this.state.data;
    const firstAfter = (time: number): number => firstWhere(messages.sent.length, (i) => messages.sent[i] >= time);
    const [first, end] = [firstAfter(view.start), firstAfter(view.end)];
    if (end - first > MOST_ARROWS) return;
    this.pen.globalAlpha = 0.45;
    for (let i = first; i < end; i++) {
      const [from, to] = [messages.fromLane[i], messages.toLane[i]];
      if (to !== NONE && lanes[from].rank !== lanes[to].rank)
        this.arrow(messages.sent[i], from, messages.received[i], to, MUTED);
    }
    this.pen.globalAlpha = 1;
  }

  private selection(span: number): void {
    const { pen, view } = this;
    const { spans, edges } = this.state.data;
    const { edgesTo, edgesFrom } = this.state.graph;
    for (const edge of [...edgesTo.of(span).subarray(0, MOST_ARROWS), ...edgesFrom.of(span).subarray(0, MOST_ARROWS)]) {
      const [from, to] = [edges.from[edge], edges.to[edge]];
      this.arrow(Math.min(spans.end[from], spans.start[to]), spans.lane[from], spans.start[to], spans.lane[to], INK);
    }
    const [left, right] = [
      Math.max(-4, view.xOf(spans.start[span])),
      Math.min(view.width + 4, view.xOf(spans.end[span])),
    ];
    pen.strokeStyle = INK;
    pen.lineWidth = 2;
    if (right >= left)
      pen.strokeRect(left, view.topOf(spans.lane[span]), Math.max(1, right - left - 1), view.laneHeight - 7);
  }

  private arrow(sent: number, from: number, received: number, to: number, colour: string): void {
    const { pen, view } = this;
    const [x0, y0, x1, y1] = [view.xOf(sent), view.middleOf(from), view.xOf(received), view.middleOf(to)];
    // Within a row it arches, to be seen above the spans between its ends.
    const [xBend, yBend] = [(x0 + x1) / 2, from === to ? y0 - Math.min(view.laneHeight, (x1 - x0) / 3) : (y0 + y1) / 2];
    const angle = Math.atan2(y1 - yBend, x1 - xBend);
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineWidth = 1;
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.quadraticCurveTo(xBend, yBend, x1, y1);
    pen.stroke();
    pen.beginPath();
    pen.moveTo(x1, y1);
    for (const turn of [-0.4, 0.4]) pen.lineTo(x1 - 7 * Math.cos(angle + turn), y1 - 7 * Math.sin(angle + turn));
    pen.fill();
  }
}
