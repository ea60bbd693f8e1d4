/** Which time and which threads the timeline shows, and where. */
import type { Lane } from "../model.js";
import type { Scale } from "./track.js";

export const GUTTER = 118;
export const AXIS_HEIGHT = 22;
/** The axis, and under it the phases. */
export const HEAD_HEIGHT = 46;
const RANK_GAP = 8;
const LANE_HEIGHTS = { least: 14, most: 52 };
const SHORTEST_VIEW = 0.5;

export class Viewport implements Scale {
  start = 0;
  /** Without the gutter. */
  width = 1;
  readonly laneHeight: number;
  readonly height: number;
  private length: number;
  private scroll = 0;
  private readonly fullHeight: number;

  constructor(
    private readonly lanes: readonly Lane[],
    private readonly duration: number,
    mostHeight: number,
  ) {
    const fixed = HEAD_HEIGHT + RANK_GAP * (lanes.at(-1)!.rank + 1);
    this.length = duration;
    this.laneHeight = Math.max(
      LANE_HEIGHTS.least,
      Math.min(LANE_HEIGHTS.most, Math.floor((mostHeight - fixed) / lanes.length)),
    );
    this.fullHeight = fixed + this.laneHeight * lanes.length;
    this.height = Math.min(mostHeight, this.fullHeight);
  }

  get microsecondsPerPixel(): number {
    return this.length / this.width;
  }

  get end(): number {
    return this.start + this.length;
  }

  xOf(time: number): number {
    return (time - this.start) / this.microsecondsPerPixel;
  }

  timeAt(x: number): number {
    return this.start + x * this.microsecondsPerPixel;
  }

  topOf(lane: number): number {
    return HEAD_HEIGHT + lane * this.laneHeight + (this.lanes[lane].rank + 0.5) * RANK_GAP - this.scroll;
  }

  middleOf(lane: number): number {
    return this.topOf(lane) + this.laneHeight / 2 - 2;
  }

  get visibleLanes(): number[] {
    return [...this.lanes.keys()].filter(
      (lane) => this.topOf(lane) + this.laneHeight > HEAD_HEIGHT && this.topOf(lane) < this.height,
    );
  }

  laneAt(y: number): number | undefined {
    return this.visibleLanes.find(
      (lane) => y >= Math.max(HEAD_HEIGHT, this.topOf(lane)) && y < this.topOf(lane) + this.laneHeight,
    );
  }

  show(start: number, end: number): void {
    this.length = Math.min(this.duration, Math.max(SHORTEST_VIEW, end - start));
    this.start = Math.max(0, Math.min(this.duration - this.length, start));
  }

  pan(dx: number, dy: number): void {
    this.show(this.timeAt(-dx), this.timeAt(this.width - dx));
    this.scroll = Math.max(0, Math.min(this.fullHeight - this.height, this.scroll - dy));
  }

  zoom(factor: number, x: number): void {
    const length = Math.max(SHORTEST_VIEW, this.length / factor);
    const start = this.timeAt(x) - (length * x) / this.width;
    this.show(start, start + length);
  }

  /** Moves to a span that is out of sight. */
  include(lane: number, start: number, end: number): void {
    if (end < this.start || start > this.end) this.pan(this.width / 2 - this.xOf(start), 0);
    if (!this.visibleLanes.includes(lane)) this.pan(0, this.height / 2 - this.topOf(lane));
  }
}
