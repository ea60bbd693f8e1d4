/**
 * What skeletonizing a box leaves behind, as one record of the heap that is never changed again.
 *
 * The box's points are split into redundant ones R and a skeleton S, whose far interactions give those of R through
 * the interpolation T. With these taken off, R couples only to its border: S and the near points. It is eliminated
 * by the pivot block L U and the couplings X(border, R) U^-1 and X(R, border)' L^-T. A Cholesky step has only the first.
 */
import { block, type Block } from "../../../kernels/index.js";
import type { Heap } from "../../../runtime/index.js";

/** Side 0 of a matrix is the matrix itself, and side 1 its transpose. A symmetric one keeps only side 0. */
export type Sides = 1 | 2;

export const SIDES: Readonly<Record<Sides, readonly number[]>> = { 1: [0], 2: [0, 1] };

export function oppositeSide(side: number, sides: Sides): number {
  return sides - 1 - side;
}

export interface StepShape {
  readonly redundant: number;
  readonly skeleton: number;
  readonly near: number;
  readonly sides: Sides;
}

/** The words of the header. `place` is the point whose owner is the step's rank. */
const FIELDS = [
  ...(["redundant", "skeleton", "near", "sides", "place", "colour"] as const),
  ...(["isIndefinite", "perturbed", "logDeterminant", "signChanges"] as const),
];
type Field = (typeof FIELDS)[number];

const HEADER_WORDS = FIELDS.length;

/** 32-bit integers that are kept two to a word. */
export function integersAt({ words }: Pick<Heap, "words">, at: number, count: number): Int32Array {
  return new Int32Array(words.buffer, words.byteOffset + 8 * at, count);
}

function prefixLength({ redundant, skeleton, near }: StepShape): number {
  return HEADER_WORDS + ((redundant + skeleton + near + 1) >> 1);
}

function entryCount({ redundant, skeleton, near, sides }: StepShape): number {
  return redundant * (skeleton + redundant + sides * (skeleton + near));
}

function recordLength(shape: StepShape): number {
  return prefixLength(shape) + entryCount(shape) + (shape.sides === 2 ? shape.redundant : 0);
}

export class Step implements StepShape {
  readonly redundant: number;
  readonly skeleton: number;
  readonly near: number;
  readonly sides: Sides;
  /** R, then S, then the near points. */
  readonly points: Int32Array;

  constructor(
    private readonly heap: Heap,
    readonly at: number,
  ) {
    const { words } = heap;
    this.redundant = words[at] | 0;
    this.skeleton = words[at + 1] | 0;
    this.near = words[at + 2] | 0;
    this.sides = (words[at + 3] | 0) as Sides;
    this.points = integersAt(heap, at + HEADER_WORDS, this.redundant + this.skeleton + this.near);
  }

  static allocate(heap: Heap, shape: StepShape): Step {
    const at = heap.allocate(recordLength(shape));
    heap.words.fill(0, at, at + prefixLength(shape));
    heap.words.set([shape.redundant, shape.skeleton, shape.near, shape.sides], at);
    return new Step(heap, at);
  }

  /** A step that keeps all of a box's points. */
  static idle(heap: Heap, points: Int32Array): Step {
    const step = Step.allocate(heap, { redundant: 0, skeleton: points.length, near: 0, sides: 1 });
    step.points.set(points);
    return step;
  }

  static eliminatesAt({ words }: Heap, at: number): boolean {
    return words[at] > 0;
  }

  get(field: Field): number {
    return this.heap.words[this.at + FIELDS.indexOf(field)];
  }

  set(field: Field, value: number): void {
    this.heap.words[this.at + FIELDS.indexOf(field)] = value;
  }

  get length(): number {
    return recordLength(this);
  }

  /** The record begins with all but its matrices. */
  get prefixLength(): number {
    return prefixLength(this);
  }

  get entries(): number {
    return entryCount(this);
  }

  get redundantPoints(): Int32Array {
    return this.points.subarray(0, this.redundant);
  }

  get skeletonPoints(): Int32Array {
    return this.points.subarray(this.redundant, this.redundant + this.skeleton);
  }

  get boxPoints(): Int32Array {
    return this.points.subarray(0, this.redundant + this.skeleton);
  }

  get nearPoints(): Int32Array {
    return this.points.subarray(this.redundant + this.skeleton);
  }

  get borderPoints(): Int32Array {
    return this.points.subarray(this.redundant);
  }

  get interpolation(): Block {
    return block(this.at + this.prefixLength, this.skeleton, this.redundant);
  }

  get pivot(): Block {
    return block(this.at + this.prefixLength + this.skeleton * this.redundant, this.redundant, this.redundant);
  }

  coupling(side: number): Block {
    const { redundant, skeleton, near } = this;
    const before = redundant * (skeleton + redundant + side * (skeleton + near));
    return block(this.at + this.prefixLength + before, skeleton + near, redundant);
  }

  /** The row swaps of an LU step. */
  get swapsAt(): number {
    return this.at + this.prefixLength + this.entries;
  }
}
