/** The clusters of one level: their pattern, order and owners, and the blocks between them. */
import { block, type Block } from "../../../kernels/index.js";
import { sumOf } from "../../../matrix/arrays.js";
import { sharedInt32 } from "../../../matrix/shared.js";
import { createSlots, type Slots } from "../../distributed/mailbox.js";
import { sizesOf, type Sizes } from "../levels/sizes.js";
import { Count, Tally } from "../levels/tally.js";
import { allNeighbours, findReach, mergeNeighbours, type Reach } from "./clusters/reach.js";
import { goesBefore, schedule, type Schedule } from "./clusters/schedule.js";
import { laySegments, type Segments } from "./clusters/segments.js";
import { subdomainHeight } from "./clusters/tree.js";
import type { Context, Truncation } from "./context.js";

/** What is left is factored exactly once, as a dense matrix, it has at most this many entries per unknown of A. */
const ROOT_ENTRIES = 8;
/** With so few clusters, hardly any are far from each other. */
const MOST_ROOT_CLUSTERS = 4;
const ROOT_TILE = 128;

/** The root is a level at which all clusters are neighbours: a tiled dense factorization. */
function nextShape({ tree }: Context, below: Level | undefined): { height: number; isRoot: boolean } {
  let height = below ? Math.min(tree.depth, below.height + 1) : 0;
  const clusters = (): number => 2 ** (tree.depth - height);
  if (!below) return { height, isRoot: clusters() <= MOST_ROOT_CLUSTERS };
  const remaining = sumOf(below.kept);
  const isRoot = clusters() <= MOST_ROOT_CLUSTERS || remaining ** 2 <= ROOT_ENTRIES * tree.start.at(-1)!;
  while (isRoot && height < tree.depth && 2 * remaining <= ROOT_TILE * clusters()) height++;
  return { height, isRoot };
}

export class Level {
  readonly index: number;
  /** A cluster has 2^height leaves, and a subdomain 2^shift clusters. */
  readonly height: number;
  readonly shift: number;
  readonly isRoot: boolean;
  readonly clusters: number;
  /** This rank's clusters. */
  readonly first: number;
  readonly end: number;
  readonly truncation: Truncation;
  readonly reach: Reach;
  readonly schedule: Schedule;
  readonly segments: Segments;
  /** The unknowns of each cluster before its elimination, and the coarse ones, which are left after it. */
  readonly size: Int32Array;
  readonly kept: Int32Array;
  /** By cluster of the level below: where its coarse unknowns start in its parent. */
  readonly offsetOfChild: Int32Array;
  /** By pair; 0 for a zero block. The owners of both its clusters hold a block, and keep it up to date alike. */
  readonly blockAt: Slots;
  /** What each cluster gives to the factor, on its owner. */
  readonly recordAt: Slots;
  readonly tally: Tally;
  private readonly mappingLevel: number;

  constructor(
    private readonly context: Context,
    readonly below: Level | undefined,
  ) {
    const { job, tree, mapping } = context;
    const { height, isRoot } = nextShape(context, below);
    const top = isRoot ? tree.depth : subdomainHeight(tree, height);
    const [clusters, shift] = [2 ** (tree.depth - height), top - height];
    [this.height, this.shift, this.isRoot, this.clusters] = [height, shift, isRoot, clusters];
    this.index = below ? below.index + 1 : 0;
    this.truncation = this.index < context.skip ? { tol: 0, maxRank: Infinity } : context.truncation;
    this.mappingLevel = top - subdomainHeight(tree, 0);
    const { first, end } = mapping.domainsOf(this.mappingLevel, job.rank);
    [this.first, this.end] = [first << shift, end << shift];

    const shared = job.once(() => {
      const [size, kept, offsetOfChild] = [clusters, clusters, below?.clusters ?? 0].map(sharedInt32);
      for (let c = 0; !below && c < clusters; c++) size[c] = tree.start[c + 1] - tree.start[c];
      for (let c = 0; below && c < below.clusters; c++) {
        const parent = c >> (height - below.height);
        offsetOfChild[c] = size[parent];
        size[parent] += below.kept[c];
      }
      const reach = findReach(isRoot ? allNeighbours(clusters) : mergeNeighbours(tree.neighbours, height));
      const order = schedule(reach, shift);
      return { size, kept, offsetOfChild, reach, order, segments: laySegments(reach, order, size, shift) };
    });
    ({ size: this.size, kept: this.kept, reach: this.reach, order: this.schedule, segments: this.segments } = shared);
    this.offsetOfChild = shared.offsetOfChild;
    this.blockAt = createSlots(job, this.reach.items.length);
    this.recordAt = createSlots(job, clusters);
    this.tally = new Tally(context, clusters);
  }

  /** After the level's join: makes its counts, and the ranks of its clusters, known everywhere. */
  conclude(): void {
    const { kept, tally } = this;
    tally.share();
    const { job } = this.context;
    const all = job.allReduce(
      Float64Array.from(kept, (_, c) => tally.of(c, Count.kept)),
      "sum",
    );
    job.once(() => kept.set(all));
  }

  get before(): Sizes {
    return sizesOf(this.size);
  }

  get after(): Sizes {
    return sizesOf(this.kept);
  }

  /** Once it is factored: whether it has left nothing. */
  get isLast(): boolean {
    return sumOf(this.kept) === 0;
  }

  get isExact(): boolean {
    const { tol, maxRank } = this.truncation;
    return this.isRoot || (tol === 0 && this.kept.every((rank) => rank < maxRank));
  }

  get factorTables(): Slots[] {
    return [this.recordAt];
  }

  get remainderTables(): Slots[] {
    return [this.blockAt];
  }

  rankOf(c: number): number {
    return this.context.mapping.rankOf(this.mappingLevel, c >> this.shift);
  }

  /** For a trace: the middle of the cluster's subdomain, as a share of the problem. */
  placeOf(c: number): number {
    return ((c >> this.shift) + 0.5) / (this.clusters >> this.shift);
  }

  isLocal(c: number): boolean {
    return c >= this.first && c < this.end;
  }

  /** Whether this rank holds a block of the cluster. */
  concerns(c: number): boolean {
    const { start, items } = this.reach;
    if (this.isLocal(c)) return true;
    for (let e = start[c]; e < start[c + 1]; e++) if (this.isLocal(items[e])) return true;
    return false;
  }

  /** The ranks that hold a block of the cluster. */
  holdersOf(c: number): number[] {
    const { start, items } = this.reach;
    const ranks: number[] = [];
    for (let e = start[c]; e < start[c + 1]; e++) {
      const rank = this.rankOf(items[e]);
      if (rank !== ranks.at(-1)) ranks.push(rank);
    }
    return ranks;
  }

  goesBefore(a: number, b: number): boolean {
    return goesBefore(this.schedule, a, b);
  }

  /** The size of cluster c at the time when s is eliminated. */
  sizeAt(c: number, s: number): number {
    return this.goesBefore(c, s) ? this.kept[c] : this.size[c];
  }

  /** The words of a pair's block, all of its sides together. A cluster's own block has one. */
  blockWords(rows: number, columns: number, isDiagonal: boolean): number {
    return (isDiagonal ? 1 : this.context.sides) * rows * columns;
  }

  /** One side of a pair's block. Its rows are those of the greater cluster. */
  side(pair: number, side: number, rows: number, columns: number): Block {
    return block(this.blockAt[pair] + side * rows * columns, rows, columns);
  }

  /** Gives a pair a block of zeros, unless it has a block. */
  open(pair: number, words: number): void {
    if (this.blockAt[pair] !== 0) return;
    this.blockAt[pair] = this.context.heap.allocate(words);
    this.context.kernels.fill(block(this.blockAt[pair], words, 1), 0);
  }

  discard(pair: number): void {
    if (this.blockAt[pair] !== 0) this.context.heap.free(this.blockAt[pair]);
    this.blockAt[pair] = 0;
  }
}
