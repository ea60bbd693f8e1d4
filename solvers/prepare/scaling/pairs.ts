/**
 * The constraints that are ordered as one vertex with their partners (Duff and Pralet, 2005), so that none is delayed.
 * Merging all of them would thicken the separators of a flow problem by more than its delays cost. It is free where
 * both lie next to the same pairs, as a state and its adjoint do in optimal control.
 */
import { sharedInt32 } from "../../../matrix/shared.js";
import { globalOf, totalOf, updateGhosts } from "../../../partition/exchange/halo.js";
import { inChunks, reduce, type Team } from "../../../partition/exchange/team.js";
import { scramble } from "../../../partition/quotient/quotient.js";
import { findPartners, isWeak, NO_PARTNER, type ScaledRows } from "./partners.js";

/** Of all unknowns: fewer pairs are not worth a copy of the graph. */
const LEAST_SHARE = 1 / 5;
/** Of the constraints. A natural partner is the first choice of its constraint, and of no other. */
const MOST_OUTBID = 1 / 10;
/** A pair and two beside it. Fewer may be the same by chance. */
const FEWEST_MET = 3;

/** For each unknown and ghost that is in a pair: the global number of the pair's constraint. */
function namePairs(team: Team, { matrix, halo, scale }: ScaledRows, partner: Int32Array): Int32Array {
  const { rowStart, columnIndex } = matrix;
  const [chosen, names] = team.once(() => {
    const [chosen, names] = [0, 1].map(() => sharedInt32(scale.length).fill(NO_PARTNER));
    for (let i = 0; i < halo.own; i++) if (partner[i] !== NO_PARTNER) chosen[i] = globalOf(halo, partner[i]);
    return [chosen, names];
  });
  updateGhosts(team, halo, chosen);
  inChunks(team, "name pairs", halo.own, (first, end) => {
    for (let i = first; i < end; i++) {
      if (partner[i] !== NO_PARTNER) names[i] = halo.first + i;
      for (let e = rowStart[i]; e < rowStart[i + 1] && names[i] === NO_PARTNER; e++) {
        if (chosen[columnIndex[e]] === halo.first + i) names[i] = globalOf(halo, columnIndex[e]);
      }
    }
  });
  updateGhosts(team, halo, names);
  return names;
}

/** A hash of the set of pairs that each member of a pair lies next to, or 0 where they are too few. */
function hashPairsMet(team: Team, { matrix, halo }: ScaledRows, names: Int32Array): Int32Array {
  const { rowStart, columnIndex } = matrix;
  const hashes = team.once(() => sharedInt32(names.length));
  inChunks(team, "hash pairs", halo.own, (first, end) => {
    const lastMetBy = new Map<number, number>();
    for (let i = first; i < end; i++) {
      let [hash, count] = [0, 0];
      for (let e = rowStart[i]; e < rowStart[i + 1] && names[i] !== NO_PARTNER; e++) {
        const name = names[columnIndex[e]];
        if (name === NO_PARTNER || lastMetBy.get(name) === i) continue;
        lastMetBy.set(name, i);
        hash ^= scramble(name);
        count++;
      }
      if (count >= FEWEST_MET) hashes[i] = hash;
    }
  });
  updateGhosts(team, halo, hashes);
  return hashes;
}

/** For each own unknown, the global number of the one that it is merged with, or its own. Nothing if few are merged. */
export function labelPairs(team: Team, rows: ScaledRows): Int32Array | undefined {
  const { halo } = rows;
  const countOf = (counts: (i: number) => boolean): number =>
    reduce(team, "sum", () => {
      let count = 0;
      for (let i = 0; i < halo.own; i++) if (counts(i)) count++;
      return [count];
    })[0];
  const [fewest, constraints] = [LEAST_SHARE * totalOf(halo), countOf((i) => isWeak(rows, i))];
  if (constraints <= fewest) return undefined;
  const { partner, unmatched } = findPartners(team, rows, 1);
  if (unmatched > MOST_OUTBID * constraints) return undefined;
  const hashes = hashPairsMet(team, rows, namePairs(team, rows, partner));
  const isMerged = (i: number): boolean =>
    partner[i] !== NO_PARTNER && hashes[i] !== 0 && hashes[i] === hashes[partner[i]];
  if (countOf(isMerged) <= fewest) return undefined;
  return team.once(() => {
    const labels = sharedInt32(halo.own);
    for (let i = 0; i < halo.own; i++) labels[i] = globalOf(halo, isMerged(i) ? partner[i] : i);
    return labels;
  });
}
