import { block, subBlock } from "../../../kernels/index.js";
import { createSlots, type Slots } from "../../distributed/mailbox.js";
import type { Context } from "../levels/context.js";
import { WIDEST_TILE } from "../levels/elements.js";
import type { Level } from "../levels/level.js";
import { columnsOf, region, type Region } from "../levels/region.js";
import type { FactoredFront } from "../levels/step-writer.js";
import { Pivots, type Taken } from "./pivoting.js";

/**
 * The fronts of a level above the cells. A front has its domain's interior first, then its element. It is cut into
 * tiles, the same for rows and columns: the panels of the interior, then the element's strips.
 */
export class Fronts {
  /** Of any one front, and at least 1. */
  readonly mostPanels: number = 1;
  readonly mostTiles: number = 1;
  private readonly at: Slots;
  /** For each panel that is factored: twice the end of its pivots, and 1 more where Cholesky took them. */
  private readonly outcomes: Slots;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
  ) {
    this.at = createSlots(context.job, level.topology.domains);
    for (let domain = level.first; domain < level.end; domain++) {
      this.mostPanels = Math.max(this.mostPanels, this.panels(domain));
      this.mostTiles = Math.max(this.mostTiles, this.tiles(domain));
    }
    this.outcomes = createSlots(context.job, (level.end - level.first) * this.mostPanels);
  }

  panels(domain: number): number {
    return Math.ceil(this.level.interior[domain] / WIDEST_TILE);
  }

  tiles(domain: number): number {
    return this.panels(domain) + this.level.elements.stripsIn(domain);
  }

  /** The first row and column of a tile, or the order of the front after the last. */
  start(domain: number, tile: number): number {
    const interior = this.level.interior[domain];
    const panels = this.panels(domain);
    if (tile < panels) return Math.floor((tile * interior) / panels);
    return tile < this.tiles(domain) ? this.strip(domain, tile).column : this.level.frontOrder(domain);
  }

  /** The columns of the interior. */
  left(domain: number): Region {
    return region(block(this.at[domain], this.level.frontOrder(domain), this.level.interior[domain]), 0, 0);
  }

  /** The interior's rows of the other columns, which only LU has. */
  top(domain: number): Region {
    const interior = this.level.interior[domain];
    const columns = this.context.symmetric ? 0 : this.level.elements.order[domain];
    return region(block(this.at[domain] + this.level.frontOrder(domain) * interior, interior, columns), 0, interior);
  }

  pivots(domain: number): Pivots {
    const top = this.top(domain);
    return new Pivots(this.context, this.left(domain), top.at + top.rows * top.columns);
  }

  /** Notes that the pivots of panel j end there. */
  record(domain: number, j: number, end: number, isCholesky: boolean = false): void {
    this.outcomes[(domain - this.level.first) * this.mostPanels + j] = 2 * end + Number(isCholesky);
  }

  /** `first` is known once the panel before is factored, and `end` once this one is. */
  taken(domain: number, j: number): Taken {
    return { first: this.outcome(domain, j - 1) >> 1, end: this.outcome(domain, j) >> 1 };
  }

  isCholesky(domain: number, j: number): boolean {
    return this.outcome(domain, j) % 2 === 1;
  }

  /** The element's strip in a tile after the panels. */
  strip(domain: number, tile: number): Region {
    const { elements, interior } = this.level;
    const strip = elements.strip(elements.firstStrip(domain) + tile - this.panels(domain));
    return region(strip, strip.row + interior[domain], strip.column + interior[domain]);
  }

  /** Gives storage to all of a front but its element. */
  open(domain: number): void {
    const left = this.left(domain);
    this.at[domain] = this.context.heap.allocateLarge(
      (left.rows + this.top(domain).columns) * left.columns + Pivots.words(left.columns),
    );
  }

  /** Sets the columns of some tiles of an open front to zero, and returns the regions that they lie in. */
  clear(domain: number, firstTile: number, endTile: number): Region[] {
    const { context, level } = this;
    const first = this.start(domain, firstTile);
    const end = this.start(domain, endTile);
    const regions = [columnsOf(this.left(domain), first, end), columnsOf(this.top(domain), first, end)];
    for (const part of regions) context.kernels.fill(part, 0);
    const panels = this.panels(domain);
    for (let tile = Math.max(firstTile, panels); tile < endTile; tile++) {
      level.elements.open(level.elements.firstStrip(domain) + tile - panels, context);
      regions.push(this.strip(domain, tile));
    }
    return regions;
  }

  /** `notesAt` is where the step finds its D, if it has one. */
  factored(domain: number, notesAt: number): FactoredFront {
    const [left, top, count] = [this.left(domain), this.top(domain), this.eliminated(domain)];
    const delayed = this.context.symmetric ? 0 : left.columns - count;
    return {
      pivotBlock: subBlock(left, 0, 0, count, count),
      below: subBlock(left, count, 0, left.rows - count, count),
      right: subBlock(top, 0, 0, count, top.columns),
      rightOfDelayed: delayed > 0 ? subBlock(left, 0, count, count, delayed) : undefined,
      pivotsAt: notesAt,
    };
  }

  /** Frees all but the element, which takes over the unknowns that had no pivot. */
  close(domain: number): void {
    const { context } = this;
    const { elements } = this.level;
    const [left, top, count] = [this.left(domain), this.top(domain), this.eliminated(domain)];
    if (count < left.columns) {
      elements.openDelayed(domain, left.columns - count, context);
      const [columns, rows] = elements.delayedBlocks(domain);
      context.kernels.copy("N", subBlock(left, count, count, columns.rows, columns.columns), columns);
      context.kernels.copy("N", subBlock(top, count, 0, rows.rows, rows.columns), rows);
    }
    context.heap.free(this.at[domain]);
  }

  private eliminated(domain: number): number {
    return this.outcome(domain, this.panels(domain) - 1) >> 1;
  }

  private outcome(domain: number, j: number): number {
    return j < 0 ? 0 : this.outcomes[(domain - this.level.first) * this.mostPanels + j];
  }
}
