/** Block scaling: every interface's diagonal block becomes the identity, so that one tolerance suits all couplings. */
import { freeSlots, Mailbox, slotTable } from "../distributed/mailbox.js";
import { Priority, type Context } from "./context.js";
import type { Level } from "./level.js";
import { Pieces } from "./pieces.js";
import { within } from "./region.js";
import { Scaler } from "./scaler.js";

/** The scalers of the interfaces that this rank shares. */
export class Scalers {
  readonly at: Float64Array;
  /** 1 for an interface whose block is nearly singular. It passes through the level unscaled and whole. */
  readonly refused: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
  ) {
    this.at = slotTable(context.job, level.topology.interfaces);
    this.refused = slotTable(context.job, level.topology.interfaces);
  }

  of(p: number): Scaler {
    return new Scaler(this.context, this.at[p], this.level.elements.size[p]);
  }

  release(): void {
    freeSlots(this.context.job, this.at);
  }
}

/** Diagonal blocks are skipped where they can be, since what they become is known. */
function scaleStrip({ definite }: Context, { elements, topology }: Level, scalers: Scalers, s: number): void {
  const strip = elements.strip(s);
  const domain = elements.domainOf(s);
  const [endRow, endColumn] = [elements.order[domain], strip.column + strip.columns];
  for (
    let side = definite ? elements.firstSide(s) : topology.firstSide[domain];
    side < topology.firstSide[domain + 1];
    side++
  ) {
    const [start, size] = [elements.offset[side], elements.sideSize(side)];
    const scaler = scalers.of(topology.sideInterface[side]);
    const columns = (definite ? Math.min(start, endColumn) : endColumn) - strip.column;
    if (columns > 0) scaler.scaleRows(within(strip, start, strip.column, size, columns));
    if (side < elements.firstSide(s) || side >= elements.endSide(s)) continue;
    const firstRow = definite ? start + size : 0;
    scaler.scaleColumns(within(strip, firstRow, start, endRow - firstRow, size));
  }
}

/** Declares the flows, and returns what starts them for a domain. `scaled` hears of each strip that is done. */
export function scaleInterfaces(
  context: Context,
  level: Level,
  scalers: Scalers,
  scaled: (strip: number) => void,
): (domain: number) => void {
  const { job, kernels, definite } = context;
  const { elements, topology, tally } = level;

  const factorDiagonal = (p: number): void => {
    scalers.at[p] = job.heap.allocate(Scaler.words(context, elements.size[p]));
    const scaler = scalers.of(p);
    diagonals.sum(p, scaler.lower, definite);
    if (!tally.broken && scaler.factor()) {
      tally.addPivots(level.unitOf(p), scaler.lower, scaler.pivotsAt);
      scaler.balance();
    } else {
      if (definite) tally.addBreakdown(level.unitOf(p));
      scalers.refused[p] = 1;
      scaler.makeIdentity();
    }
  };

  const pivot = job.flow(definite ? "scale potrf" : "scale getrf", {
    keys: topology.interfaces,
    indegree: (p) => level.sideCount(p),
    priority: () => Priority.scale,
    task: factorDiagonal,
    fulfill: (p) => {
      const length = Scaler.words(context, elements.size[p]);
      factors.publish(level.sharersOf(p), { slot: p, at: scalers.at[p], length, tag: scalers.refused[p] });
    },
  });

  const trsm = job.flow("scale trsm", {
    keys: elements.stripCount,
    indegree: (s) => level.interfaceCount(elements.domainOf(s)),
    priority: () => Priority.scale,
    task: (s) => tally.broken || scaleStrip(context, level, scalers, s),
    fulfill: scaled,
  });

  const diagonals = new Pieces(context, level, "diagonal block", (p) => pivot.fulfill(p));
  const factors = new Mailbox(job, "scaler", scalers.at, (p, refused) => {
    scalers.refused[p] = refused;
    level.forEachStripAround(p, (s) => trsm.fulfill(s));
  });

  return (domain) => {
    for (let s = elements.firstStrip(domain); s < elements.endStrip(domain); s++) {
      for (let side = elements.firstSide(s); side < elements.endSide(s); side++) {
        const [start, size] = [elements.offset[side], elements.sideSize(side)];
        diagonals.send(side, (piece) => kernels.copy("N", within(elements.strip(s), start, start, size, size), piece));
      }
    }
  };
}
