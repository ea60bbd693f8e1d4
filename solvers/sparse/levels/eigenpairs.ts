/** An eigenvector has `head` in that row, and `tail` in the next. */
type Visitor = (value: number, row: number, head: number, tail: number) => void;

/** Of the D that `sytrf` left for `count` pivots. A pair is diagonalized by one rotation of Jacobi's. */
export function forEachEigenpair(words: Float64Array, diagonalAt: number, count: number, visit: Visitor): void {
  for (let i = 0; i < count; i++) {
    const a = words[diagonalAt + 2 * i];
    const b = words[diagonalAt + 2 * i + 1];
    if (b === 0) {
      visit(a, i, 1, 0);
      continue;
    }
    const c = words[diagonalAt + 2 * i + 2];
    const slope = (c - a) / (2 * b);
    const tangent = (slope < 0 ? -1 : 1) / (Math.abs(slope) + Math.hypot(1, slope));
    const cosine = 1 / Math.hypot(1, tangent);
    visit(a - tangent * b, i, cosine, -tangent * cosine);
    visit(c + tangent * b, i++, tangent * cosine, cosine);
  }
}
