/**
 * The Schur complement that a slab of the 7-point Laplacian leaves on one n x n face, with zeros beyond its other walls
 * (Yesypenko and Martinsson, 2023). The sine transform of the face diagonalizes it, so a product costs O(n^3).
 */
import type { Host, Product, Tile } from "../../structured/types.js";

/** For the sine modes of the face, the layers are a tridiagonal matrix each, which is eliminated from the far side. */
function eigenvaluesOf(n: number, layers: number): Float64Array {
  const cosine = (k: number): number => Math.cos((Math.PI * (k + 1)) / (n + 1));
  return new Float64Array(n * n).map((_, mode) => {
    const diagonal = 6 - 2 * cosine(mode % n) - 2 * cosine(Math.floor(mode / n));
    let pivot = diagonal;
    for (let layer = 0; layer < layers; layer++) pivot = diagonal - 1 / pivot;
    return pivot;
  });
}

/** It is its own inverse. */
function sineMatrix(n: number): Float64Array {
  const angle = (at: number): number =>
    (Math.PI * ((((at % n) + 1) * (Math.floor(at / n) + 1)) % (2 * n + 2))) / (n + 1);
  return new Float64Array(n * n).map((_, at) => Math.sqrt(2 / (n + 1)) * Math.sin(angle(at)));
}

export function slabComplement({ heap, kernels }: Host, n: number, layers: number): Product {
  const [eigenvalues, sines] = [eigenvaluesOf(n, layers), sineMatrix(n)];
  const face = (at: number): Tile => ({ at, rows: n, columns: n, stride: n });
  return {
    width: 8,
    rootOnly: false,
    multiply(_form, x, y) {
      const [sine, half] = [0, 1].map(() => face(heap.allocate(n * n)));
      const transform = (from: Tile, to: Tile): void => {
        kernels.gemm("NN", 1, sine, from, 0, half);
        kernels.gemm("NN", 1, half, sine, 0, to);
      };
      heap.words.set(sines, sine.at);
      for (let column = 0; column < x.columns; column++) {
        const result = face(y.at + column * y.stride);
        transform(face(x.at + column * x.stride), result);
        for (let mode = 0; mode < n * n; mode++) heap.words[result.at + mode] *= eigenvalues[mode];
        transform(result, result);
      }
      heap.free(sine.at);
      heap.free(half.at);
    },
  };
}
