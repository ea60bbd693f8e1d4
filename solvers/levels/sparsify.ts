/**
 * Simultaneous sparsification (Cambier and Darve, 2021, Algorithm 4). Every interface is rotated so that its weak
 * couplings gather in its last, fine, unknowns. Those couplings are dropped, and the fine unknowns leave the system.
 */
import { block } from "../../kernels/index.js";
import { freeSlots, Mailbox, slotTable } from "../distributed/mailbox.js";
import { allocateBlock, setIdentity } from "./blocks.js";
import { Priority, type Context } from "./context.js";
import { condenseCoupling, findBasis } from "./coupling.js";
import type { Level } from "./level.js";
import type { CoarseBases, InterfaceSteps } from "./method.js";
import { Pieces } from "./pieces.js";
import type { Scalers } from "./scaler.js";
import { Count } from "./tally.js";

export interface Sparsification {
  /** Tells it that a strip is scaled. */
  readonly scaled: (strip: number) => void;
  /** Frees what only the level's tasks needed. */
  readonly release: () => void;
}

export function sparsifyInterfaces(
  context: Context,
  level: Level,
  { steps, scalers }: { steps: InterfaceSteps; scalers: Scalers },
): Sparsification {
  const { job } = context;
  const { elements, topology, tally } = level;
  const [keptOf, coarseAt] = [slotTable(job, topology.interfaces), slotTable(job, topology.interfaces)];
  const bases: CoarseBases = {
    kept: (side) => keptOf[topology.sideInterface[side]],
    columns: (side) => {
      const [p, size] = [topology.sideInterface[side], elements.sideSize(side)];
      return keptOf[p] < size ? block(coarseAt[p], size, keptOf[p]) : undefined;
    },
  };
  const basisWords = (p: number): number => (context.symmetric ? 1 : 2) * elements.size[p] ** 2;

  const compress = (p: number): void => {
    const size = elements.size[p];
    const q = allocateBlock(context, size, size);
    coarseAt[p] = q.at;
    if (scalers.refused[p] || tally.broken) {
      couplings.consume(p, () => {});
      setIdentity(context, q);
      keptOf[p] = size;
    } else {
      keptOf[p] = findBasis(context, level, couplings, p, q);
    }
    level.basisAt[p] = job.heap.allocate(basisWords(p));
    scalers.of(p).writeBases(q, level.basisAt[p]);
    tally.add(level.unitOf(p), Count.kept, keptOf[p]);
    tally.add(level.unitOf(p), Count.entries, basisWords(p));
  };

  const condense = job.flow("condense", {
    keys: elements.stripCount,
    indegree: (s) => elements.stripsIn(elements.domainOf(s)),
    priority: () => Priority.sparsify,
    task: (s) => {
      for (let side = elements.firstSide(s); side < elements.endSide(s); side++) {
        const width = (context.symmetric ? 1 : 2) * (elements.order[elements.domainOf(s)] - elements.sideSize(side));
        couplings.send(side, (piece) =>
          condenseCoupling(context, (visit) => steps.forEachCoupling(s, side, visit), width, piece),
        );
      }
    },
  });

  const geqp3 = job.flow("geqp3", {
    keys: topology.interfaces,
    indegree: (p) => level.sideCount(p),
    priority: () => Priority.sparsify,
    task: compress,
    fulfill: (p) => {
      const [sharers, size, kept] = [level.sharersOf(p), elements.size[p], keptOf[p]];
      changes.publish(sharers, { slot: p, at: level.basisAt[p], length: basisWords(p) });
      coarse.publish(sharers, { slot: p, at: coarseAt[p], length: kept < size ? size * kept : 0, tag: kept });
    },
  });

  // All of the element's sides have been condensed by now, so no other task still reads the strip that this frees.
  const ormqr = job.flow("ormqr", {
    keys: elements.stripCount,
    indegree: (s) => level.interfaceCount(elements.domainOf(s)),
    priority: () => Priority.sparsify,
    task: (s) => steps.projectStrip(s, bases),
    fulfill: (s) => steps.projected?.(s),
  });

  const couplings = new Pieces(context, level, "coupling", (p) => geqp3.fulfill(p));
  const changes = new Mailbox(job, "change of basis", level.basisAt);
  const coarse = new Mailbox(job, "coarse basis", coarseAt, (p, kept) => {
    keptOf[p] = kept;
    level.forEachStripAround(p, (s) => ormqr.fulfill(s));
  });

  return {
    scaled: (strip) => {
      const domain = elements.domainOf(strip);
      for (let s = elements.firstStrip(domain); s < elements.endStrip(domain); s++) condense.fulfill(s);
    },
    release: () => freeSlots(job, coarseAt),
  };
}
