import { after, before } from "node:test";
import { factorize } from "../../../dist/index.js";
import { Triplets } from "../support.js";

export const FIRST = { ranks: 1, threads: 2 };
export const SECOND = { ranks: 3, threads: 1 };

// An open factor keeps its ranks, which would else be started again after each pause.
let held;
before(
  async () =>
    (held = await Promise.all([FIRST, SECOND].map((layout) => factorize(new Triplets(1).add(0, 0, 1), layout)))),
);
after(() => Promise.all(held.map((factor) => factor.close())));
