/**
 * Who talks to whom in a collective or a join. A few ranks all talk to each other, which takes one hop. More form a
 * tree under rank 0, and go up it and down again, so that none has more than five partners.
 */
const MOST_DIRECT_RANKS = 4;
const CHILDREN = 4;

function parentOf(rank: number): number {
  return Math.floor((rank - 1) / CHILDREN);
}

export class Tree {
  /** Whether all ranks talk to each other. There are then no parents or children. */
  readonly isFlat: boolean;
  readonly parent: number | undefined;
  readonly children: number[] = [];
  /** The other ranks, starting after this one, so that they do not all turn to the same rank first. */
  readonly peers: number[];
  /** In a barrier, this rank gets exactly one part from each of these. */
  readonly neighbours: number[];
  private readonly rank: number;

  constructor({ rank, ranks }: { rank: number; ranks: number }) {
    this.rank = rank;
    this.peers = Array.from({ length: ranks - 1 }, (_, i) => (rank + 1 + i) % ranks);
    this.isFlat = ranks <= MOST_DIRECT_RANKS;
    if (!this.isFlat) {
      this.parent = rank === 0 ? undefined : parentOf(rank);
      this.children = this.peers.filter((peer) => parentOf(peer) === rank);
    }
    this.neighbours = this.peers.filter((peer) => this.isFlat || peer === this.parent || parentOf(peer) === rank);
  }

  /** The neighbour on the way to another rank. */
  towards(target: number): number {
    if (this.isFlat) return target;
    for (let rank = target; rank > 0; rank = parentOf(rank)) if (parentOf(rank) === this.rank) return rank;
    return this.parent!;
  }
}

/** The hops that a barrier takes, and the messages that its busiest rank sends. */
export function barrierShape(ranks: number): { hops: number; sends: number } {
  if (ranks <= MOST_DIRECT_RANKS) return { hops: Math.min(1, ranks - 1), sends: ranks - 1 };
  let depth = 0;
  for (let rank = ranks - 1; rank > 0; rank = parentOf(rank)) depth++;
  return { hops: 2 * depth, sends: CHILDREN + 1 };
}
