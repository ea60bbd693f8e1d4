/** Complex matrices, and dense arithmetic to check them by. A matrix is triplets with `imaginary` beside `values`. */
import { forEachEntry, Triplets } from "./support.js";

/** `change` gives the real and imaginary parts that an entry becomes. */
function complexOf(a, change) {
  const [result, imaginary] = [new Triplets(a.rows, a.columns), []];
  forEachEntry(a, (i, j, value) => {
    const [re, im] = change(i, j, value);
    result.add(i, j, re);
    imaginary.push(im);
  });
  return { ...result, imaginary };
}

const polar = (size, angle) => [size * Math.cos(angle), size * Math.sin(angle)];

/** D A E for random unit diagonals: E is the conjugate of D, D itself, or neither. The singular values stay. */
export function turned(random, a, symmetry) {
  const left = random.vector(a.rows).map((x) => 3 * x);
  const right = { hermitian: left.map((x) => -x), symmetric: left, none: random.vector(a.columns) }[symmetry];
  return complexOf(a, (i, j, value) => polar(value, left[i] + right[j]));
}

/** Turns each entry by its own angle, up to `most`, so that no scaling makes the matrix real. */
export function twisted(a, symmetry, most) {
  return complexOf(a, (i, j, value) => {
    const [near, far] = symmetry === "none" ? [i, j] : [Math.min(i, j), Math.max(i, j)];
    const sign = symmetry === "hermitian" ? Math.sign(j - i) : 1;
    return polar(value, sign * most * Math.sin(1 + 7 * near * near + 3 * far));
  });
}

/** [Re A, -Im A; Im A, Re A], which acts on `stacked` vectors. A real matrix stays as it is. */
export function realFormOf(a) {
  if (!a.imaginary) return a;
  const real = new Triplets(2 * a.rows, 2 * a.columns);
  forEachEntry(a, (i, j, value) => real.add(i, j, value).add(a.rows + i, a.columns + j, value));
  forEachEntry({ ...a, values: a.imaginary }, (i, j, value) =>
    real.add(a.rows + i, j, value).add(i, a.columns + j, -value),
  );
  return real;
}

export function stacked(x) {
  return x.imaginary ? Float64Array.from([...x.values, ...x.imaginary]) : x;
}

export function unstacked(x) {
  return { rows: x.length / 2, columns: 1, values: x.slice(0, x.length / 2), imaginary: x.slice(x.length / 2) };
}

/** By Gaussian elimination with partial pivoting. */
export function denseDeterminant(a) {
  const n = a.rows;
  const [re, im] = [a.values, a.imaginary].map((values) => {
    const rows = Array.from({ length: n }, () => new Float64Array(n));
    forEachEntry({ ...a, values }, (i, j, value) => (rows[i][j] += value));
    return rows;
  });
  let [log, phase] = [0, 0];
  for (let k = 0; k < n; k++) {
    const size = (i) => Math.hypot(re[i][k], im[i][k]);
    let best = k;
    for (let i = k; i < n; i++) if (size(i) > size(best)) best = i;
    for (const rows of [re, im]) [rows[k], rows[best]] = [rows[best], rows[k]];
    const angle = Math.atan2(im[k][k], re[k][k]);
    log += Math.log(size(k));
    phase += angle + (best === k ? 0 : Math.PI);
    for (let i = k + 1; i < n; i++) {
      const [p, q] = polar(size(i) / size(k), Math.atan2(im[i][k], re[i][k]) - angle);
      for (let j = k + 1; j < n && (p !== 0 || q !== 0); j++) {
        re[i][j] -= p * re[k][j] - q * im[k][j];
        im[i][j] -= p * im[k][j] + q * re[k][j];
      }
    }
  }
  return { log, phase };
}
