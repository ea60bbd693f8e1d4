/**
 * -div(a grad u) + b u on the periodic unit cube, by the 7-point stencil, times h^2 (Li and Ying, 2017, section 4).
 * The link from a point to the next one along an axis has that point's coefficient.
 */
import type { SparseMatrix } from "../types.js";
import { twoPhaseMedium, type Blobs, type Medium } from "./diffusion.js";
import { RowBuilder, type Range } from "./grid.js";

/** Of a point, by its number. */
type Coefficient = (p: number) => number;

/** n must be 3 or more, so that a point's neighbours all differ. */
export function periodic(n: number, a: Coefficient, b: number, range: Range): SparseMatrix {
  const builder = new RowBuilder(range, n ** 3, 7);
  const steps = [n * n, n, 1];
  const [columns, values] = [new Int32Array(7), new Float64Array(7)];
  let length = 0;
  const insert = (column: number, value: number): void => {
    let k = length++;
    for (; k > 0 && columns[k - 1] > column; k--) [columns[k], values[k]] = [columns[k - 1], values[k - 1]];
    [columns[k], values[k]] = [column, value];
  };
  for (let p = range.first; p < range.end; p++, length = 0) {
    let diagonal = b / n ** 2;
    for (const step of steps) {
      const position = Math.floor(p / step) % n;
      const before = position > 0 ? p - step : p + (n - 1) * step;
      insert(before, -a(before));
      insert(position < n - 1 ? p + step : p - (n - 1) * step, -a(p));
      diagonal += a(before) + a(p);
    }
    insert(p, diagonal);
    for (let k = 0; k < length; k++) builder.add(columns[k], values[k]);
    builder.endRow();
  }
  return builder.finish();
}

/** Cubes of `width` points a side, the first of which is `high`. */
export function checkerboard(n: number, width: number, [low, high]: readonly number[]): Coefficient {
  const cube = (position: number): number => Math.floor((Math.floor(position) % n) / width);
  return (p) => ((cube(p / n ** 2) + cube(p / n) + cube(p)) % 2 === 0 ? high : low);
}

/** Around a range of points, and on the last layer, which comes before the first. */
export function periodicBlobs(n: number, blobs: Blobs, range: Range): Coefficient {
  const mediumOn = (points: Range): Medium => twoPhaseMedium([n, n, n], blobs, points);
  const near = mediumOn(range);
  const last = range.first < n * n ? mediumOn({ first: n ** 3 - 1, end: n ** 3 }) : near;
  return (p) => {
    const { origin, phase, levels } = p - near.origin < near.phase.length ? near : last;
    return levels[phase[p - origin]];
  };
}
