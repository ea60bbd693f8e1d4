import assert from "node:assert/strict";
import { test } from "node:test";
import { build, random, randomMatrix, runOnEverySet, slice, unset } from "./harness.js";

const PROFILES = {
  distance: (s) => s,
  logarithm: (s) => (s === 0 ? 0 : 2 * Math.log(s)),
  inverse: (s) => (s === 0 ? 0 : 1 / s),
  gaussian: (s) => Math.exp(-s * s),
  matern1: (s) => Math.exp(-s),
  matern3: (s) => (1 + s) * Math.exp(-s),
  matern5: (s) => (1 + s + (s * s) / 3) * Math.exp(-s),
};

function evaluate(f, targets, sources) {
  return runOnEverySet({
    label: `radial ${f.profile} ${targets.rows}x${sources.rows}`,
    reads: { targets, sources },
    writes: { to: unset(targets.rows, sources.rows) },
    call: (kernels, at) => kernels.radial(f, at.targets, at.sources, at.to),
  });
}

test("radial gives each profile to a few roundings, over all scales of distance and where points coincide", () => {
  // Few bits, so that the squares are exact and the profile's own error is all there is.
  const distances = build(400, 1, (i) =>
    i === 0 ? 0 : Math.ceil(4096 * random()) * 2 ** (i < 100 ? 9 * i - 460 : (i % 16) - 17),
  );
  for (const [profile, truth] of Object.entries(PROFILES)) {
    for (const { to, label } of evaluate(
      { profile, scale: -4, stretch: 0.5 },
      distances,
      build(1, 1, () => 0),
    )) {
      for (let i = 0; i < distances.rows; i++) {
        const expected = -4 * truth(distances.get(i, 0) / 2);
        const error = Math.abs(to.get(i, 0) - expected);
        assert.ok(error <= 1e-15 * Math.abs(expected) + 1e-300, `${label}: ${to.get(i, 0)} for ${expected}`);
      }
    }
  }
});

test("radial measures along every axis, and an entry depends on its two points alone", () => {
  for (const profile of Object.keys(PROFILES)) {
    const f = { profile, scale: 1.5, stretch: 1.7 };
    const points = randomMatrix(21, 5);
    const parts = evaluate(f, slice(points, 3, 0, 11, 5), slice(points, 6, 0, 2, 5));
    evaluate(f, points, points).forEach(({ to, label }, set) => {
      const s = 1.7 * Math.hypot(...points.getRow(2).map((x, axis) => x - points.get(19, axis)));
      assert.ok(Math.abs(to.get(2, 19) - 1.5 * PROFILES[profile](s)) < 1e-13, label);
      assert.ok(to.isSymmetric(), label);
      assert.deepEqual(parts[set].to.to1DArray(), slice(to, 3, 6, 11, 2).to1DArray(), label);
    });
  }
});
