/**
 * Heat spreading along a rod that also reacts, in tiles: a tile's step needs its own last step and its neighbours'.
 * Its mapping has a mistake, which docs/traces.md finds with a trace. The argument "fixed" mends it.
 *
 *     spandrel run dist/examples/bad-mapping.js --threads 2 --trace slow
 */
import type { Job } from "spandrel/runtime";

type Tile = readonly [step: number, first: number];

const [TILES, TILE, STEPS] = [8, 2 ** 16, 48];
const POINTS = TILES * TILE;

function relax(from: Float64Array, to: Float64Array, first: number, end: number): void {
  for (let i = Math.max(1, first); i < Math.min(POINTS - 1, end); i++) {
    to[i] = (from[i - 1] + from[i] + from[i + 1]) / 3 + 1e-3 * Math.exp(-1 / (1 + from[i]));
  }
}

export default function heat(job: Job, args: readonly string[]): void {
  if (job.ranks > 1) throw new Error("this example is for the threads of one rank");
  const rods = job.once(() => [0, 1].map(() => new Float64Array(new SharedArrayBuffer(8 * POINTS))));
  const around = (first: number): number[] => [first - TILE, first, first + TILE].filter((i) => i >= 0 && i < POINTS);

  const tiles = job.flow<Tile>("relax", {
    indegree: ([step, first]) => (step === 0 ? 0 : around(first).length),
    mapping: ([, first]) => (args[0] === "fixed" ? first / TILE : first) % job.threads,
    binding: () => true,
    priority: ([step]) => -step,
    name: ([step, first]) => `step ${step}, tile ${first / TILE}`,
    place: ([, first]) => (first + TILE / 2) / POINTS,
    task: ([step, first]) => relax(rods[step % 2], rods[1 - (step % 2)], first, first + TILE),
    fulfill: ([step, first]) => {
      if (step + 1 < STEPS) for (const next of around(first)) tiles.fulfill([step + 1, next]);
    },
  });

  if (job.thread === 0) {
    rods[0][POINTS / 2] = 1;
    for (let first = 0; first < POINTS; first += TILE) tiles.seed([0, first]);
  }
  job.join();
  if (job.thread === 0) console.log(`the middle is at ${rods[STEPS % 2][POINTS / 2].toFixed(6)}`);
}
