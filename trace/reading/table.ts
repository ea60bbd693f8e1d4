import type { Column } from "../model.js";

type Makers<T> = { [Name in keyof T]: [type: new (length: number) => T[Name], blank?: number] };

/** Rows that are added one by one, kept as a typed array for each field. The arrays are replaced as they fill. */
export class Table<T extends { [Name in keyof T]: Column }> {
  columns: T;
  length = 0;
  private capacity = 0;

  constructor(private readonly makers: Makers<T>) {
    this.columns = this.build(0, () => {});
  }

  add(): number {
    if (this.length === this.capacity) {
      this.capacity = Math.max(1024, 2 * this.capacity);
      this.columns = this.build(this.capacity, (column, old, blank) => {
        column.set(old);
        if (blank !== 0) column.fill(blank, old.length);
      });
    }
    return this.length++;
  }

  /** Views of the rows so far. */
  get filled(): T {
    const entries = Object.entries<Column>(this.columns).map(([name, all]) => [name, all.subarray(0, this.length)]);
    return Object.fromEntries(entries) as T;
  }

  pick(rows: Int32Array): T {
    return this.build(rows.length, (column, old) => {
      for (let i = 0; i < rows.length; i++) column[i] = old[rows[i]];
    });
  }

  private build(length: number, fill: (column: Column, old: Column, blank: number) => void): T {
    const entries = (Object.keys(this.makers) as (keyof T)[]).map((name) => {
      const [Type, blank = 0] = this.makers[name];
      const column = new Type(length);
      if (length > 0) fill(column, this.columns[name], blank);
      return [name, column];
    });
    return Object.fromEntries(entries) as T;
  }
}
