import type { ElementType, Words } from "../contract/api.js";
import type { Block } from "../contract/block.js";
import { real, scalar, type Scalar } from "./scalar.js";

/** An array of elements: the heap, a part of it that holds floats, or working memory. */
export class Elements {
  /** The words of an element. */
  readonly width: 1 | 2;
  readonly length: number;

  constructor(
    readonly words: Words,
    readonly type: ElementType,
  ) {
    this.width = type === "real" ? 1 : 2;
    this.length = Math.floor(words.length / this.width);
  }

  get elementBytes(): number {
    return this.width * this.words.BYTES_PER_ELEMENT;
  }

  view({ at, rows, columns, stride }: Block, form: string = "N"): View {
    const { width } = this;
    const plain = { of: this, at: width * at, rows, columns, down: width, across: width * stride, sign: 1 };
    return form === "T" ? mirrored(plain) : plain;
  }

  list(at: number, length: number): View {
    return this.view({ at, rows: length, columns: 1, stride: length });
  }

  /** A new column of zeros. */
  scratch(length: number): View {
    return new Elements(new Float64Array(this.width * length), this.type).list(0, length);
  }

  /** What stands opposite a in a symmetric matrix. */
  mirror(a: Scalar): Scalar {
    return this.type === "complex" ? scalar(a.re, -a.im) : a;
  }

  /** On the diagonal of a Hermitian matrix, an imaginary part can only be rounding. */
  onDiagonal(a: Scalar): Scalar {
    return this.type === "complexSymmetric" ? a : real(a.re);
  }
}

/** A block with a step for each direction, so that transposing it moves nothing. Its address and steps count words. */
export interface View {
  readonly of: Elements;
  readonly at: number;
  readonly rows: number;
  readonly columns: number;
  readonly down: number;
  readonly across: number;
  /** -1 where it shows the conjugates of what is stored. */
  readonly sign: number;
}

export function transposed({ of, at, rows, columns, down, across, sign }: View, conjugate: boolean = false): View {
  return { of, at, rows: columns, columns: rows, down: across, across: down, sign: conjugate ? -sign : sign };
}

/** The transpose, which is conjugated too for a Hermitian matrix. */
export function mirrored(a: View): View {
  return transposed(a, a.of.type === "complex");
}

/** The same entries with both indices running backwards, which makes an upper triangle a lower one. */
export function reversed(a: View): View {
  const { of, rows, columns, sign } = a;
  return { of, at: address(a, rows - 1, columns - 1), rows, columns, down: 0 - a.down, across: 0 - a.across, sign };
}

export function moved({ of, at, rows, columns, down, across, sign }: View, words: number): View {
  return { of, at: at + words, rows, columns, down, across, sign };
}

/** The tight block that starts at entry `first` of a list. */
export function blockIn(list: View, first: number, rows: number, columns: number): View {
  const { of, down, sign } = list;
  return { of, at: address(list, first, 0), rows, columns, down, across: rows * down, sign };
}

export function address(view: View, row: number, column: number): number {
  return view.at + row * view.down + column * view.across;
}

export function part(whole: View, row: number, column: number, rows: number, columns: number): View {
  const { of, down, across, sign } = whole;
  return { of, at: address(whole, row, column), rows, columns, down, across, sign };
}

/** Everything from (row, column) on. */
export function corner(whole: View, row: number, column: number): View {
  return part(whole, row, column, whole.rows - row, whole.columns - column);
}

/** Column j, from row `first` on. */
export function columnOf(whole: View, j: number, first: number = 0): View {
  return part(whole, first, j, whole.rows - first, 1);
}

export function get(a: View, row: number, column: number = 0): Scalar {
  const { words, width } = a.of;
  const at = address(a, row, column);
  return scalar(words[at], width === 1 ? 0 : a.sign * words[at + 1]);
}

export function set(a: View, row: number, column: number, value: Scalar): void {
  const { words, width } = a.of;
  const at = address(a, row, column);
  words[at] = value.re;
  if (width === 2) words[at + 1] = a.sign * value.im;
}

export function indicesIn(list: View): number[] {
  return Array.from({ length: list.rows }, (_, i) => get(list, i).re);
}

export function fill(a: View, value: number): void {
  const { words, width } = a.of;
  for (let j = 0; j < a.columns; j++) {
    for (let i = 0, at = address(a, 0, j); i < a.rows; i++, at += a.down) {
      words[at] = value;
      if (width === 2) words[at + 1] = 0;
    }
  }
}

export function copy(from: View, to: View): void {
  const { words: source } = from.of;
  const { words, width } = to.of;
  const sign = from.sign * to.sign;
  for (let j = 0; j < to.columns; j++) {
    for (let i = 0, p = address(from, 0, j), q = address(to, 0, j); i < to.rows; i++, p += from.down, q += to.down) {
      words[q] = source[p];
      if (width === 2) words[q + 1] = sign * source[p + 1];
    }
  }
}

export function swapRows(a: View, first: number, second: number): void {
  const { words, width } = a.of;
  const distance = (second - first) * a.down;
  for (let j = 0; j < a.columns; j++) {
    for (let at = address(a, first, j), end = at + width; at < end; at++) {
      const kept = words[at];
      words[at] = words[at + distance];
      words[at + distance] = kept;
    }
  }
}
