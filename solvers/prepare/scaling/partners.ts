/**
 * Matches each unknown of a symmetric matrix whose diagonal is weak to a neighbour whose diagonal is not, by an auction
 * (Bertsekas, 1988). All bids of a round are made at once, so the result is the same on any layout.
 */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { globalOf, updateGhosts, type Halo } from "../../../partition/exchange/halo.js";
import { inChunks, reduce, type Team } from "../../../partition/exchange/team.js";

/** The rank's rows with the local numbers of `halo`. `scale` and `diagonal`, which is unscaled, cover the ghosts. */
export interface ScaledRows {
  readonly matrix: SparseMatrix;
  readonly halo: Halo;
  readonly scale: Float64Array;
  readonly diagonal: Float64Array;
}

export const NO_PARTNER = -1;
const WEAK_DIAGONAL = 1e-2;
/** A pivot is about the square of the entry that joins the pair. */
export const SMALLEST_LINK = 1e-4;
/** What a neighbour's worth is multiplied by each time that it is taken. */
const DISCOUNT = 1 / 16;
const MOST_ROUNDS = 40;

export function isWeak({ scale, diagonal }: ScaledRows, i: number): boolean {
  return diagonal[i] * scale[i] * scale[i] < WEAK_DIAGONAL;
}

/** The local number of the neighbour that is worth most to unknown i. */
function bestOffer({ matrix, scale }: ScaledRows, worth: Float64Array, i: number): number {
  const { rowStart, columnIndex, values } = matrix;
  let [best, most] = [NO_PARTNER, 0];
  for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
    const j = columnIndex[e];
    const size = Math.abs(values[e]) * scale[i] * scale[j];
    if (size < SMALLEST_LINK || size * worth[j] <= most) continue;
    best = j;
    most = size * worth[j];
  }
  return best;
}

/** The local number of the partner of each own unknown that is weak, and how many on all ranks have found none. */
export function findPartners(
  team: Team,
  rows: ScaledRows,
  rounds: number = MOST_ROUNDS,
): { partner: Int32Array; unmatched: number } {
  const { halo, scale } = rows;
  const { own, first } = halo;
  const { partner, bid, holder, worth } = team.once(() => {
    const [partner, bid, holder] = [own, scale.length, scale.length].map((n) => sharedInt32(n).fill(NO_PARTNER));
    const worth = sharedFloat64(scale.length);
    for (let i = 0; i < worth.length; i++) worth[i] = Number(!isWeak(rows, i));
    return { partner, bid, holder, worth };
  });
  const isMatched = (i: number): boolean => partner[i] !== NO_PARTNER && holder[partner[i]] === first + i;

  for (let round = 0; round < rounds; round++) {
    inChunks(team, "bid for partners", own, (begin, end) => {
      for (let i = begin; i < end; i++) {
        bid[i] = NO_PARTNER;
        if (!isWeak(rows, i) || isMatched(i)) continue;
        partner[i] = bestOffer(rows, worth, i);
        if (partner[i] !== NO_PARTNER) bid[i] = globalOf(halo, partner[i]);
      }
    });
    updateGhosts(team, halo, bid);
    if (reduce(team, "sum", () => [award(halo, bid, holder, worth)])[0] === 0) break;
    updateGhosts(team, halo, holder);
    updateGhosts(team, halo, worth);
  }

  const [unmatched] = reduce(team, "sum", () => {
    let count = 0;
    for (let i = 0; i < own; i++) {
      if (isMatched(i)) continue;
      partner[i] = NO_PARTNER;
      count += Number(isWeak(rows, i));
    }
    return [count];
  });
  return { partner, unmatched };
}

/** Gives each own unknown that is bid for to its last bidder. By symmetry, all bidders are known here. Counts the bids. */
function award(halo: Halo, bid: Int32Array, holder: Int32Array, worth: Float64Array): number {
  const isTaken = new Uint8Array(halo.own);
  let count = 0;
  for (let i = 0; i < bid.length; i++) {
    const j = bid[i] - halo.first;
    if (j < 0 || j >= halo.own) continue;
    holder[j] = Math.max(globalOf(halo, i), isTaken[j] ? holder[j] : NO_PARTNER);
    if (!isTaken[j]) worth[j] *= DISCOUNT;
    isTaken[j] = 1;
    count++;
  }
  return count;
}
