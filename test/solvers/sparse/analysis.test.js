import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  availableKernelSets,
  CellFronts,
  graphKernels,
  NO_FRONT,
  symbolicWorkLength,
} from "../../../dist/kernels/index.js";
import { Cluster } from "../../../dist/launcher/job/cluster.js";
import { buildProblem } from "../../../dist/matrix/gallery/index.js";
import { Mapping } from "../../../dist/partition/cells/mapping.js";
import { weighCells } from "../../../dist/partition/cells/work.js";
import { Random } from "../support.js";

const module = new URL("./programs/analyse.js", import.meta.url).href;
const clusters = await Promise.all([
  Cluster.start({ ranks: 1, threads: 1, hostFirstRank: true }),
  Cluster.start({ ranks: 3, threads: 2 }),
]);
after(() => Promise.all(clusters.map((cluster) => cluster.close())));

const increasing = (set) => [...set].sort((a, b) => a - b);

/** The elimination game: each group of pivots in turn leaves a clique, which is its border. */
function plainBorders(later, groups) {
  const joined = later.map((list) => new Set(list));
  return groups.map(([first, end]) => {
    const border = increasing(new Set(joined.slice(first, end).flatMap((set) => [...set]))).filter((i) => i >= end);
    border.forEach((j, k) => border.slice(k + 1).forEach((i) => joined[j].add(i)));
    return border;
  });
}

function assertSymbolic(later, interior, startsFront) {
  const entryStart = new Int32Array(later.length + 1);
  later.forEach((list, j) => (entryStart[j + 1] = entryStart[j] + list.length));
  const pattern = { entryStart, later: Int32Array.from(later.flat()), startsFront };
  const cell = { base: 0, interior, places: later.length };
  const work = new Int32Array(symbolicWorkLength(cell.places));
  const [native, twin] = [availableKernelSets()[0], "typescript"].map((set) => {
    const record = new Int32Array(64 * (cell.places + 1));
    const length = graphKernels(set).factorSymbolically(pattern, cell, record, work);
    assert.equal(graphKernels(set).factorSymbolically(pattern, cell, new Int32Array(4), work), -1);
    return record.subarray(0, length);
  });
  assert.deepEqual(twin, native);
  const fronts = new CellFronts(native);

  const firsts = [...startsFront.keys()].filter((j) => j < interior && (j === 0 || startsFront[j]));
  assert.deepEqual([...fronts.firstPivot], [...firsts, interior]);
  const groups = firsts.map((first, f) => [first, firsts[f + 1] ?? interior]);
  plainBorders(later, groups).forEach((border, f) => {
    const rows = new Int32Array(fronts.border(f));
    fronts.writeBorder(f, rows, 0);
    assert.deepEqual([...rows], border);
    const [first, end] = groups[fronts.parent[f]] ?? [interior, later.length];
    assert.ok(border.length === 0 ? fronts.parent[f] === NO_FRONT : first <= border[0] && border[0] < end);
  });
}

test("the fronts of a cell are those of the elimination game, in any order and with any groups of pivots", () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const places = random.below(140);
    const later = Array.from({ length: places }, (_, j) =>
      Array.from({ length: random.below(3) }, () => j + random.below(places - j)),
    );
    const startsFront = Uint8Array.from(later, () => random.below(1 + (seed % 5)) === 0);
    assertSymbolic(later, seed % 3 === 0 ? places : random.below(places), startsFront);
  }
});

test("so are those of a cell with more than 2^16 places, each a front, around a hub", () => {
  const places = 70000;
  const later = Array.from({ length: places }, (_, j) => (j + 1 < places ? [j + 1, places - 1] : []));
  assertSymbolic(later, places, new Uint8Array(places).fill(1));
});

for (const [name, factorization] of [
  ["poisson3d,n=13", "cholesky"],
  ["advection2d,n=50", "lu"],
  ["invpoisson2d,n=30", "qr"],
]) {
  test(`the analysis foretells the exact factor on any layout, and is made once: ${factorization}`, async () => {
    const input = { name: `gallery:${name}` };
    const [one, several] = await Promise.all(clusters.map(async (on) => (await on.run({ module, input })).value));
    assert.deepEqual(several, one);
    const { levels, report, isReused } = one;
    assert.equal(report.factorization, factorization);
    assert.ok(isReused);
    assert.deepEqual(
      levels.map(({ entries, pivots }) => [factorization === "lu" ? 2 * entries - pivots : entries, pivots]),
      report.levels,
    );
    const unknowns = levels.reduce((sum, { pivots }) => sum + pivots, 0);
    assert.equal(unknowns, buildProblem(input.name).matrix.columns);
    // The root is a dense Cholesky factorization.
    const { pivots: n, flops, largestFront } = levels.at(-1);
    assert.deepEqual([flops, largestFront], [(n * (n + 1) * (2 * n + 1)) / 6, n]);
  });
}

test("of two halves with equal unknowns, the one with larger fronts gets more ranks, and fewer once compressed", () => {
  const cells = 256;
  const fronts = Array.from({ length: 9 }, (_, level) => {
    const domains = cells >> level;
    const sizes = (solid, plane) =>
      Int32Array.from({ length: domains }, (_, d) =>
        2 * d < domains ? solid * 2 ** ((2 * level) / 3) : plane * 2 ** (level / 2),
      );
    const pivots = level === 0 ? new Int32Array(cells).fill(700) : sizes(80, 20);
    return { pivots, border: sizes(400, 100), typicalInterface: 30 * 2 ** ((2 * level) / 3) };
  });
  const [exact, compressed] = [true, false].map((isExact) => weighCells(fronts, 8, isExact));
  assert.ok(compressed[cells / 2] / compressed[cells] < exact[cells / 2] / exact[cells]);
  for (const before of [exact, compressed]) assert.ok(new Mapping(before, 8).rankOf(0, cells / 2) >= 6);
});

test("cells without unknowns are mapped too", () => {
  const fronts = [4, 2, 1].map((domains) => {
    return { pivots: new Int32Array(domains), border: new Int32Array(domains), typicalInterface: 0 };
  });
  assert.equal(new Mapping(weighCells(fronts, 2, false), 2).cells, 4);
});
