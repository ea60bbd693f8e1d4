/** Diagonalizes the D that `sytrf` left for `count` pivots. A vector has `head` in its row, and `tail` in the next. */
import { modulus, plusMultiple, product, quotient, type Complex } from "../../../matrix/complex.js";
import type { ElementHeap } from "../../blocks/element-heap.js";

type Visitor<T> = (value: T, row: number, head: T, tail: Complex) => void;

const ZERO: Complex = [0, 0];
const ONE: Complex = [1, 0];

/** Of a real or Hermitian D. A pair is diagonalized by one rotation of Jacobi's. */
export function forEachEigenpair(heap: ElementHeap, diagonalAt: number, count: number, visit: Visitor<number>): void {
  for (let i = 0; i < count; i++) {
    const at = diagonalAt + 2 * i;
    const a = heap.real(at);
    const b = heap.width === 1 ? heap.real(at + 1) : heap.modulus(at + 1);
    if (b === 0) {
      visit(a, i, 1, ZERO);
      continue;
    }
    const c = heap.real(at + 2);
    const turned = (tail: number): Complex => [tail * (heap.real(at + 1) / b), tail * (heap.imaginary(at + 1) / b)];
    const slope = (c - a) / (2 * b);
    const tangent = (slope < 0 ? -1 : 1) / (Math.abs(slope) + Math.hypot(1, slope));
    const cosine = 1 / Math.hypot(1, tangent);
    visit(a - tangent * b, i, cosine, turned(-tangent * cosine));
    visit(c + tangent * b, i++, tangent * cosine, turned(cosine));
  }
}

/**
 * Of a complex symmetric D, whose pairs may lack an eigenvector. So a pair is diagonalized by a congruence of determinant
 * 1: its first vector is whichever of (1, 0), (1, 1) and (1, -1) has the largest value.
 */
export function forEachCongruent(heap: ElementHeap, diagonalAt: number, count: number, visit: Visitor<Complex>): void {
  for (let i = 0; i < count; i++) {
    const at = diagonalAt + 2 * i;
    if (heap.modulus(at + 1) === 0) {
      visit(heap.complex(at), i, ONE, ZERO);
      continue;
    }
    const [a, b, c] = [0, 1, 2].map((k) => heap.complex(at + k));
    const valueAt = (s: number): Complex => plusMultiple(plusMultiple(a, 2 * s, b), s * s, c);
    const s = [0, 1, -1].reduce((best, s) => (modulus(...valueAt(s)) > modulus(...valueAt(best)) ? s : best));
    const coupling = plusMultiple(b, s, c);
    const multiplier = quotient(coupling, valueAt(s));
    visit(valueAt(s), i, ONE, [s, 0]);
    const rest = plusMultiple(c, -1, product(multiplier, coupling));
    visit(rest, i++, plusMultiple(ZERO, -1, multiplier), plusMultiple(ONE, -s, multiplier));
  }
}
