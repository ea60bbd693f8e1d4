import type { StructuredMatrix } from "../../matrix/structured/types.js";
import { addOnDiagonal } from "../../matrix/structured/kernel.js";

/** A + shift I. Its factor has a bounded inverse where A is singular, and still preconditions A on its range. */
export function shifted(words: Float64Array, matrix: StructuredMatrix, shift: number): StructuredMatrix {
  const { entries, product } = matrix;
  return {
    ...matrix,
    entries:
      entries &&
      ((rows, columns, to) => {
        entries(rows, columns, to);
        addOnDiagonal(words, rows, columns, to, shift);
      }),
    product: product && {
      ...product,
      multiply(form, x, y) {
        product.multiply(form, x, y);
        for (let j = 0; j < x.columns; j++) {
          for (let i = 0; i < x.rows; i++) words[y.at + i + j * y.stride] += shift * words[x.at + i + j * x.stride];
        }
      },
    },
  };
}
