/** Scales symmetric matrices that rank 0 has, and finds the partners of their weak unknowns. */
import { globalOf } from "../../../../dist/partition/exchange/halo.js";
import { scatterMatrix } from "../../../../dist/solvers/prepare/problem.js";
import { scaleIndefinite } from "../../../../dist/solvers/prepare/balance.js";
import { findPartners } from "../../../../dist/solvers/prepare/scaling/partners.js";

export default function (job, matrices) {
  return matrices.map((whole) => {
    const rows = scaleIndefinite(job, scatterMatrix(job, job.rank === 0 ? whole : undefined));
    const { partner } = findPartners(job, rows);
    const gathered = (own) => job.gather(Array.from(own))?.flat();
    return {
      scale: gathered(rows.scale.subarray(0, rows.halo.own)),
      partner: gathered(partner.map((v) => (v < 0 ? v : globalOf(rows.halo, v)))),
    };
  });
}
