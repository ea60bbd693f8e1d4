/** The twins of vectors.h. */
import type { Range } from "../../contract/entries.js";
import type { SummedPlaces, PieceGroups, RunList, RunWeights } from "../../contract/iteration.js";

export function realDot({ begin, shared, end, owned }: SummedPlaces, x: Float64Array, y: Float64Array): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let ofShared = 0;
  let i = begin;
  for (; i + 3 < shared; i += 4) {
    a += x[i] * y[i];
    b += x[i + 1] * y[i + 1];
    c += x[i + 2] * y[i + 2];
    d += x[i + 3] * y[i + 3];
  }
  for (; i < shared; i++) a += x[i] * y[i];
  for (; i < end; i++) if (owned[i] !== 0) ofShared += x[i] * y[i];
  return a + b + (c + d) + ofShared;
}

export function complexDot({ begin, shared, end, owned }: SummedPlaces, x: Float64Array, y: Float64Array): number[] {
  let real = 0;
  let imaginary = 0;
  for (let i = begin; i < end; i++) {
    if (i >= shared && owned[i] === 0) continue;
    real += x[2 * i] * y[2 * i] + x[2 * i + 1] * y[2 * i + 1];
    imaginary += x[2 * i] * y[2 * i + 1] - x[2 * i + 1] * y[2 * i];
  }
  return [real, imaginary];
}

export function update({ begin, end }: Range, y: Float64Array, scalars: Float64Array, x: Float64Array): void {
  const [beta, real, imaginary] = scalars;
  const alpha = imaginary === 0 ? real : 0;
  if (alpha === 0 && beta === 0) y.fill(0, begin, end);
  else if (beta === 0) for (let i = begin; i < end; i++) y[i] = alpha * x[i];
  else if (alpha !== 0) for (let i = begin; i < end; i++) y[i] = beta * y[i] + alpha * x[i];
  else if (beta !== 1) for (let i = begin; i < end; i++) y[i] *= beta;
  for (let i = begin; imaginary !== 0 && i < end; i += 2) {
    y[i] += real * x[i] - imaginary * x[i + 1];
    y[i + 1] += real * x[i + 1] + imaginary * x[i];
  }
}

export function link(isForward: boolean, runs: RunList, x: Float64Array): void {
  const { width } = runs;
  for (let run = runs.begin; run < runs.end; run++) {
    const source = width * runs.source[run];
    const target = width * runs.target[run];
    const length = width * runs.length[run];
    if (isForward) for (let i = 0; i < length; i++) x[target + i] += x[source + i];
    else for (let i = 0; i < length; i++) x[source + i] = x[target + i];
  }
}

export function weighRuns(isForward: boolean, runs: RunList, weights: RunWeights, [x, y]: Float64Array[]): void {
  const { width } = runs;
  const { scale, owned } = weights;
  for (let run = runs.begin; run < runs.end; run++) {
    const first = width * runs.source[run];
    const shift = width * runs.target[run] - first;
    for (let i = first, end = first + width * runs.length[run]; i < end; i++) {
      const entry = i >> (width - 1);
      const value = owned?.[entry] === 0 ? 0 : scale[entry] * (isForward ? x[i] : y[i + shift]);
      if (isForward) y[i + shift] = value;
      else x[i] = value;
    }
  }
}

export function sumPieces(groups: PieceGroups, { begin, end }: Range, width: number, x: Float64Array): void {
  const { firstPiece, length, pieceStart } = groups;
  for (let group = begin; group < end; group++) {
    const total = width * pieceStart[firstPiece[group]];
    const count = width * length[group];
    for (let piece = firstPiece[group] + 1; piece < firstPiece[group + 1]; piece++) {
      for (let i = 0, start = width * pieceStart[piece]; i < count; i++) x[total + i] += x[start + i];
    }
    for (let piece = firstPiece[group] + 1; piece < firstPiece[group + 1]; piece++) {
      for (let i = 0, start = width * pieceStart[piece]; i < count; i++) x[start + i] = x[total + i];
    }
  }
}
