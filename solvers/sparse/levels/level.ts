import { storedWords } from "../../../kernels/index.js";
import { INTERIOR, type InterfaceLevel } from "../../../partition/cells/interfaces.js";
import type { Place } from "../../../runtime/index.js";
import { createSlots, type Slots } from "../../distributed/mailbox.js";
import { choose, type Choices } from "./choices.js";
import type { Context } from "./context.js";
import { Elements } from "./elements.js";
import { Count, Tally } from "./tally.js";

/** The shape of one level of the factorization, and the tables of what its tasks leave for the factor. */
export class Level implements Choices {
  readonly index: number;
  readonly topology: InterfaceLevel;
  /** The number of unknowns that each domain eliminates. */
  readonly interior: Int32Array;
  /** For each side of the level below, where it starts in its parent's front: the interior, then the element. */
  readonly landing: Int32Array;
  readonly sparsified: boolean;
  readonly isSingle: boolean;
  /** Whether only the first side of each element, which is the first of its interface, has columns. */
  readonly isStars: boolean;
  /** The number of unknowns in each interface. */
  readonly size: Int32Array;
  /** The elements that elimination leaves. */
  readonly elements: Elements;
  /** The elements that the level hands up. */
  trailing: Elements;
  /** This rank's domains. */
  readonly first: number;
  readonly end: number;
  readonly tally: Tally;

  /** Each domain's elimination steps. */
  readonly stepsAt: Slots;
  readonly stepCount: Slots;
  /** Each sparsified interface's change of basis, or 0 where it needs none. */
  readonly basisAt: Slots;
  /** On each interface's owner, its rows of the preserved vectors: as many as `trailing` has, once the level is done. */
  readonly vectorsAt: Slots;

  constructor(
    private readonly context: Context,
    readonly below?: Level,
    /** For a level that is read back, what was decided when it was made. */
    choices?: Choices,
  ) {
    const { job, layout } = context;
    this.index = below ? below.index + 1 : 0;
    this.topology = layout.hierarchy.levels[this.index];
    const { domains, interfaces } = this.topology;
    ({ first: this.first, end: this.end } = layout.mapping.domainsOf(this.index, job.rank));

    const size = (this.size = below ? new Int32Array(interfaces) : layout.hierarchy.interfaceSize);
    this.interior = below ? new Int32Array(domains) : layout.hierarchy.interiorSize;
    const offsetInParent = below && this.mergeInterfaces(below.trailing, size);
    ({ sparsified: this.sparsified, isSingle: this.isSingle } = choices ?? choose(context, this.index, size, below));
    this.isStars = context.factorization === "cholesky" && context.compression?.onStars === true;
    const cut = this.isStars ? "first side only" : this.sparsified ? "between sides" : "evenly";
    const shape = { factorization: context.factorization, cut } as const;
    this.trailing = this.elements = Elements.plan(this.topology, size, shape, (slots) => createSlots(job, slots));
    this.landing = below ? this.findLandings(below.topology, offsetInParent!) : new Int32Array(0);

    this.tally = new Tally(job, domains + interfaces);
    const tables = createSlots(job, 2 * domains + interfaces);
    this.stepsAt = tables.subarray(0, domains);
    this.stepCount = tables.subarray(domains, 2 * domains);
    this.basisAt = tables.subarray(2 * domains);
    this.vectorsAt = createSlots(job, interfaces);
  }

  get kept(): Int32Array {
    return this.trailing.size;
  }

  get isLast(): boolean {
    return this.index === this.context.layout.hierarchy.levels.length - 1;
  }

  /** QR may have dropped rows even where it kept every unknown. */
  get isExact(): boolean {
    const keptAll = this.context.factorization !== "qr" && this.kept.every((kept, p) => kept === this.size[p]);
    return !this.isSingle && (!this.sparsified || keptAll);
  }

  get factorTables(): Slots[] {
    return [this.stepsAt, this.basisAt];
  }

  get remainderTables(): Slots[] {
    return [this.trailing.at, this.vectorsAt];
  }

  /** A domain's front has its interior, and then its element. */
  frontOrder(domain: number): number {
    return this.interior[domain] + this.elements.order[domain];
  }

  /** After the level's join: makes its counts, and the ranks of its interfaces, known everywhere. */
  conclude(): void {
    const { job } = this.context;
    for (let domain = this.first; job.thread === 0 && domain < this.end; domain++) {
      this.tally.add(domain, Count.rows, this.elements.height[domain]);
    }
    this.tally.share();
    if (!this.sparsified) return;
    const kept = Int32Array.from(this.elements.size, (_, p) => this.tally.of(this.unitOf(p), Count.kept));
    this.trailing = this.elements.shrunk(kept);
  }

  /** For each column of the element of a domain below, its column in the parent's front. */
  landingMap(child: number): Int32Array {
    const elements = this.below!.trailing;
    const { firstSide } = elements.topology;
    const map = new Int32Array(elements.order[child]);
    for (let side = firstSide[child]; side < firstSide[child + 1]; side++) {
      const offset = elements.offset[side];
      const landing = this.landing[side];
      for (let i = 0, size = elements.sideSize(side); i < size; i++) map[offset + i] = landing + i;
    }
    return map;
  }

  /** Frees the two elements that a domain's front has been merged from. */
  freeChildren(domain: number): void {
    const children = this.below!.trailing;
    for (let s = children.firstStrip(2 * domain); s < children.endStrip(2 * domain + 1); s++) {
      this.context.job.heap.free(children.at[s]);
      children.at[s] = 0;
    }
  }

  /** The length of an interface's change of basis, if it has one. */
  basisWords(p: number): number {
    return (this.context.symmetric ? 1 : 2) * this.elements.size[p] ** 2;
  }

  /** Likewise, as the factor keeps it. */
  storedBasisWords(p: number): number {
    return (this.context.symmetric ? 1 : 2) * storedWords(this.isSingle, this.elements.size[p] ** 2);
  }

  /** An interface's row in the tally, after those of the domains. */
  unitOf(p: number): number {
    return this.topology.domains + p;
  }

  rankOf(domain: number): number {
    return this.context.layout.mapping.rankOf(this.index, domain);
  }

  /** That of its middle cell, with which a domain is mapped. */
  placeOf(domain: number): Place {
    return (domain + 0.5 - (this.index === 0 ? 0 : 0.5 ** (this.index + 1))) / this.topology.domains;
  }

  /** That of the sharer whose rank is its owner. */
  placeOfInterface(p: number): Place {
    return this.placeOf(this.topology.sideDomain[this.owningSideOf(p)]);
  }

  isLocal(domain: number): boolean {
    return domain >= this.first && domain < this.end;
  }

  /** Neighbouring domains go to one thread. */
  threadOf(domain: number): number {
    return Math.floor(((domain - this.first) * this.context.job.threads) / (this.end - this.first));
  }

  interfaceCount(domain: number): number {
    return this.topology.firstSide[domain + 1] - this.topology.firstSide[domain];
  }

  sideCount(p: number): number {
    return this.topology.sidesOf.start[p + 1] - this.topology.sidesOf.start[p];
  }

  /** On a grid of boxes, the interfaces that just two domains share are their faces. */
  isFace(p: number): boolean {
    return this.sideCount(p) === 2;
  }

  /** Whether every domain of p has n too, as those of a face have the edges and corners around it. */
  borders(n: number, p: number): boolean {
    const { sideDomain } = this.topology;
    let shared = 0;
    for (let i = 0; i < this.sideCount(n) && shared < this.sideCount(p); i++) {
      if (sideDomain[this.sideOf(n, i)] === sideDomain[this.sideOf(p, shared)]) shared++;
    }
    return shared === this.sideCount(p);
  }

  /** The i-th side of an interface. */
  sideOf(p: number, i: number): number {
    return this.topology.sidesOf.items[this.topology.sidesOf.start[p] + i];
  }

  /** The sides' diagonal blocks only count in sum, so where that is known, the first can have all of it. */
  isFirstSide(side: number): boolean {
    return side === this.sideOf(this.topology.sideInterface[side], 0);
  }

  /** Sharers take turns to own an interface, so that none gets a whole cut. */
  owningSideOf(p: number): number {
    return this.sideOf(p, p % this.sideCount(p));
  }

  /** The rank that scales and compresses an interface. */
  ownerOf(p: number): number {
    return this.rankOf(this.topology.sideDomain[this.owningSideOf(p)]);
  }

  /** The number of columns that a side adds to its interface's coupling. */
  couplingWidth(side: number): number {
    const { elements, topology } = this;
    const domain = topology.sideDomain[side];
    if (!elements.hasColumns(side)) return elements.sideSize(topology.firstSide[domain]);
    return (this.context.symmetric ? 1 : 2) * (elements.order[domain] - elements.sideSize(side));
  }

  /** The ranks that have a side of an interface. */
  sharersOf(p: number): number[] {
    const ranks: number[] = [];
    for (let i = 0; i < this.sideCount(p); i++) {
      const rank = this.rankOf(this.topology.sideDomain[this.sideOf(p, i)]);
      if (rank !== ranks.at(-1)) ranks.push(rank);
    }
    return ranks;
  }

  /** Visits the other sides of an element, but for empty ones, and those that a star does not couple to this one. */
  forEachNeighbour(side: number, visit: (other: number) => void): void {
    const { elements, topology } = this;
    const first = topology.firstSide[topology.sideDomain[side]];
    const end = elements.hasColumns(side) ? topology.firstSide[topology.sideDomain[side] + 1] : first + 1;
    for (let other = first; other < end; other++) if (other !== side && elements.sideSize(other) > 0) visit(other);
  }

  /** Visits the strips of this rank's elements that have an interface. */
  forEachStripAround(p: number, visit: (strip: number) => void): void {
    for (let i = 0; i < this.sideCount(p); i++) {
      const domain = this.topology.sideDomain[this.sideOf(p, i)];
      if (!this.isLocal(domain)) continue;
      for (let s = this.elements.firstStrip(domain); s < this.elements.endStrip(domain); s++) visit(s);
    }
  }

  /** Sums the sizes of interfaces and interiors, and returns where each interface below starts in its parent. */
  private mergeInterfaces({ topology, size: childSize }: Elements, size: Int32Array): Int32Array {
    const offsetInParent = new Int32Array(topology.interfaces);
    topology.parent.forEach((parent, p) => {
      if (parent === INTERIOR) {
        const domain = topology.sideDomain[topology.sidesOf.items[topology.sidesOf.start[p]]] >> 1;
        offsetInParent[p] = this.interior[domain];
        this.interior[domain] += childSize[p];
      } else {
        offsetInParent[p] = size[parent];
        size[parent] += childSize[p];
      }
    });
    return offsetInParent;
  }

  private findLandings(below: InterfaceLevel, offsetInParent: Int32Array): Int32Array {
    const landing = new Int32Array(below.sideInterface.length);
    for (let child = 0; child < below.domains; child++) {
      const domain = child >> 1;
      let parentSide = this.topology.firstSide[domain];
      for (let side = below.firstSide[child]; side < below.firstSide[child + 1]; side++) {
        const p = below.sideInterface[side];
        landing[side] = offsetInParent[p];
        if (below.parent[p] === INTERIOR) continue;
        while (this.topology.sideInterface[parentSide] !== below.parent[p]) parentSide++;
        landing[side] += this.interior[domain] + this.elements.offset[parentSide];
      }
    }
    return landing;
  }
}
