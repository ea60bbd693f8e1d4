import { build, largest } from "./harness.js";

/** A complex matrix as two of ml-matrix. An entry is a pair, or a number that is real. */
export class ComplexMatrix {
  constructor(real, imaginary) {
    Object.assign(this, { real, imaginary, rows: real.rows, columns: real.columns });
  }

  static build(rows, columns, entry) {
    const imaginary = build(rows, columns, () => 0);
    const real = build(rows, columns, (i, j) => {
      const value = entry(i, j);
      // The harness's marks for garbage stand in both parts.
      imaginary.set(i, j, Array.isArray(value) ? value[1] : Number.isFinite(value) ? 0 : value);
      return Array.isArray(value) ? value[0] : value;
    });
    return new ComplexMatrix(real, imaginary);
  }

  static fromWords(words, width) {
    const entry = (i, j) => (width === 1 ? words.get(i, j) : [words.get(2 * i, j), words.get(2 * i + 1, j)]);
    return ComplexMatrix.build(words.rows / width, words.columns, entry);
  }

  toWords(width) {
    return width === 1 ? this.real : build(2 * this.rows, this.columns, (i, j) => this.get(i >> 1, j)[i % 2]);
  }

  get(i, j = 0) {
    return [this.real.get(i, j), this.imaginary.get(i, j)];
  }

  modulus(i, j = 0) {
    return Math.hypot(...this.get(i, j));
  }

  map(entry) {
    return ComplexMatrix.build(this.rows, this.columns, (i, j) => entry(this.get(i, j), i, j));
  }

  slice(row, column, rows, columns) {
    return ComplexMatrix.build(rows, columns, (i, j) => this.get(row + i, column + j));
  }

  lower(above = 0) {
    return this.map((value, i, j) => (i >= j ? value : above));
  }

  upper(below = 0) {
    return this.map((value, i, j) => (i <= j ? value : below));
  }

  withDiagonal(diagonal) {
    return this.map((value, i, j) => (i === j ? diagonal : value));
  }

  transposed(conjugate) {
    return new ComplexMatrix(this.real.transpose(), this.imaginary.transpose().mul(conjugate ? -1 : 1));
  }

  scaled(factor) {
    return new ComplexMatrix(this.real.clone().mul(factor), this.imaginary.clone().mul(factor));
  }

  plus({ real, imaginary }) {
    return new ComplexMatrix(this.real.clone().add(real), this.imaginary.clone().add(imaginary));
  }

  minus(other) {
    return this.plus(other.scaled(-1));
  }

  times({ real, imaginary }) {
    return new ComplexMatrix(
      this.real.mmul(real).sub(this.imaginary.mmul(imaginary)),
      this.real.mmul(imaginary).add(this.imaginary.mmul(real)),
    );
  }

  /** The largest modulus, or NaN. */
  largest() {
    return largest(build(this.rows, this.columns, (i, j) => this.modulus(i, j)));
  }
}
