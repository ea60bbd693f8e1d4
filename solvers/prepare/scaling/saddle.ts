/** The scaling of an unsymmetric saddle point [F B'; B 0], as of Oseen's equations, in which no row need move. */
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { Halo } from "../../../partition/exchange/halo.js";
import { holdsEverywhere, inChunks, type Team } from "../../../partition/exchange/team.js";
import { indefiniteScaling, lacksPartners } from "./indefinite.js";
import { isWeak, type ScaledRows } from "./partners.js";
import type { WeightedGraph } from "./symmetrize.js";

/** Of a constraint's entries: how much they may differ in size from their mirror images, in all. */
const MOST_ASYMMETRY = 0.5;

/** That of the symmetric matrix with the larger of each two mirrored entries. Nothing if LU would delay too much. */
export function saddleScaling(team: Team, graph: WeightedGraph, halo: Halo): ScaledRows | undefined {
  const { vertices, start, neighbours, values } = graph;
  const mirrored = graph.mirrored!;
  const sizes = team.once(() => sharedFloat64(neighbours.length));
  inChunks(team, "larger entries", vertices, (first, end) => {
    for (let e = start[first], last = start[end]; e < last; e++) {
      const own = Math.abs(values[e]);
      const other = Math.abs(mirrored[e]);
      sizes[e] = own > other ? own : other;
    }
  });
  const columns = halo.own + halo.ghosts.length;
  const matrix = { rows: vertices, columns, rowStart: start, columnIndex: neighbours, values: sizes };
  const rows = indefiniteScaling(team, { matrix, halo });

  const isEven = (i: number): boolean => {
    let [difference, size] = [0, 0];
    for (let e = start[i]; e < start[i + 1]; e++) {
      difference += Math.abs(Math.abs(values[e]) - Math.abs(mirrored[e])) * rows.scale[neighbours[e]];
      size += sizes[e] * rows.scale[neighbours[e]];
    }
    return difference < MOST_ASYMMETRY * size;
  };
  const hasOnlyConstraints = holdsEverywhere(team, () => {
    for (let i = 0; i < vertices; i++) if (isWeak(rows, i) && (rows.diagonal[i] > 0 || !isEven(i))) return false;
    return true;
  });
  return hasOnlyConstraints && !lacksPartners(team, rows) ? rows : undefined;
}
