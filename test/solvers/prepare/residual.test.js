import { test } from "node:test";
import { assemble } from "../../../dist/matrix/assemble.js";
import { alone } from "../../../dist/partition/exchange/team.js";
import { DistributedMatrix } from "../../../dist/solvers/prepare/distributed-matrix.js";
import { Checker } from "../../../dist/solvers/prepare/residual.js";
import { serial } from "../../partition/support.js";
import { assertBelow, Triplets } from "../support.js";

test("the rounding of a hub's long sum is not taken for a residual", () => {
  const leaves = 2 ** 14;
  const a = new Triplets(leaves + 1).add(0, 0, leaves);
  for (let i = 1; i <= leaves; i++) a.add(0, i, -1).add(i, i, 1);
  const x = new Float64Array(a.rows).fill(0.1);
  const team = alone(serial);
  const checker = new Checker(team, new DistributedMatrix(team, assemble(a), a.rows));
  assertBelow(checker.residuals([x], [x.with(0, 0)])[0].backwardError, Number.EPSILON);
});
