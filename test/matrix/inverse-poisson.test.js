import assert from "node:assert/strict";
import { test } from "node:test";
import { buildProblem } from "../../dist/matrix/gallery/index.js";
import { dense } from "../solvers/support.js";

for (const dimensions of [2, 3]) {
  const build = (settings) => buildProblem(`gallery:invpoisson${dimensions}d,${settings}`).matrix;

  test(`where u = z = 1, the ${dimensions}D Jacobian is minus the Laplacian, over rows for the walls`, () => {
    const n = 5;
    const [points, jacobian] = [n ** dimensions, dense(build(`n=${n},aspect=1`))];
    const laplacian = dense(buildProblem(`gallery:poisson${dimensions}d,n=${n}`).matrix);
    assert.equal(
      jacobian
        .subMatrix(0, points - 1, 0, points - 1)
        .add(laplacian)
        .norm(),
      0,
    );
    assert.equal(jacobian.rows - points, (n + 1) ** dimensions - (n - 1) ** dimensions);
    // The equations are linear in u and in z, so J_u u and J_z z are both their value.
    assert.deepEqual(
      jacobian.subMatrix(points, jacobian.rows - 1, 0, points - 1).sum("column"),
      jacobian.subMatrix(0, points - 1, 0, points - 1).sum("column"),
    );
  });

  test(`the ${dimensions}D aspect ratio is the one asked for, but for the walls`, () => {
    const n = dimensions === 2 ? 100 : 20;
    for (const aspect of [1.05, 1.5, 2]) {
      const { rows, columns } = build(`n=${n},aspect=${aspect}`);
      assert.ok(rows / columns >= aspect && rows / columns <= aspect + (2 * dimensions + 0.5) / n);
    }
  });
}
