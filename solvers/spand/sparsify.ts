/**
 * Simultaneous sparsification (Cambier and Darve, 2021, Algorithm 4). Every interface is rotated so that its weak
 * couplings gather in its last, fine, unknowns. Those couplings are dropped, and the fine unknowns leave the system.
 */
import { block } from "../../kernels/index.js";
import { freeSlots, Mailbox, slotTable } from "../distributed/mailbox.js";
import { Priority, type Context } from "./context.js";
import { condenseCoupling, findBasis } from "./coupling.js";
import type { Level } from "./level.js";
import { Pieces } from "./pieces.js";
import { projectStrip, type CoarseBases } from "./project.js";
import type { Scalers } from "./scale.js";
import { setIdentity } from "./scaler.js";
import { Count } from "./tally.js";

export interface Sparsification {
  /** Tells it that a strip is scaled. */
  readonly scaled: (strip: number) => void;
  /** Frees what only the level's tasks needed. */
  readonly release: () => void;
}

export function sparsifyInterfaces(context: Context, level: Level, scalers: Scalers): Sparsification {
  const { job } = context;
  const { elements, topology, tally } = level;
  const bases: CoarseBases = {
    kept: slotTable(job, topology.interfaces),
    at: slotTable(job, topology.interfaces),
    refused: scalers.refused,
  };
  const basisWords = (p: number): number => (context.definite ? 1 : 2) * elements.size[p] ** 2;

  const compress = (p: number): void => {
    const size = elements.size[p];
    const q = block(job.heap.allocate(size * size), size, size);
    bases.at[p] = q.at;
    if (scalers.refused[p] || tally.broken) {
      couplings.consume(p, () => {});
      setIdentity(context, q);
      bases.kept[p] = size;
    } else {
      bases.kept[p] = findBasis(context, level, couplings, p, q);
    }
    level.basisAt[p] = job.heap.allocate(basisWords(p));
    scalers.of(p).writeBases(q, level.basisAt[p]);
    tally.add(level.unitOf(p), Count.kept, bases.kept[p]);
    tally.add(level.unitOf(p), Count.entries, basisWords(p));
  };

  const condense = job.flow("condense", {
    keys: elements.stripCount,
    indegree: (s) => elements.stripsIn(elements.domainOf(s)),
    priority: () => Priority.sparsify,
    task: (s) => {
      for (let side = elements.firstSide(s); side < elements.endSide(s); side++) {
        couplings.send(side, (piece) => condenseCoupling(context, elements, s, side, piece));
      }
    },
  });

  const geqp3 = job.flow("geqp3", {
    keys: topology.interfaces,
    indegree: (p) => level.sideCount(p),
    priority: () => Priority.sparsify,
    task: compress,
    fulfill: (p) => {
      const [sharers, size, kept] = [level.sharersOf(p), elements.size[p], bases.kept[p]];
      changes.publish(sharers, { slot: p, at: level.basisAt[p], length: basisWords(p) });
      coarse.publish(sharers, { slot: p, at: bases.at[p], length: kept < size ? size * kept : 0, tag: kept });
    },
  });

  // All of the element's sides have been condensed by now, so no other task still reads the strip that this frees.
  const ormqr = job.flow("ormqr", {
    keys: elements.stripCount,
    indegree: (s) => level.interfaceCount(elements.domainOf(s)),
    priority: () => Priority.sparsify,
    task: (s) => projectStrip(context, level, bases, s),
  });

  const couplings = new Pieces(context, level, "coupling", (p) => geqp3.fulfill(p));
  const changes = new Mailbox(job, "change of basis", level.basisAt);
  const coarse = new Mailbox(job, "coarse basis", bases.at, (p, kept) => {
    bases.kept[p] = kept;
    level.forEachStripAround(p, (s) => ormqr.fulfill(s));
  });

  return {
    scaled: (strip) => {
      const domain = elements.domainOf(strip);
      for (let s = elements.firstStrip(domain); s < elements.endStrip(domain); s++) condense.fulfill(s);
    },
    release: () => freeSlots(job, bases.at),
  };
}
