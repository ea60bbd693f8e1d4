import type { Column } from "../model.js";

type Makers<T> = { [Name in keyof T]: [type: new (length: number) => T[Name], blank?: number] };

const ROWS_BLANKED_AT_ONCE = 4096;

/** The same bits as one of four types. With all six, V8 would not compile a loop over them well. */
function bitsOf(column: Column): Column {
  if (column instanceof Int16Array) return new Uint16Array(column.buffer);
  return column instanceof Float32Array ? new Int32Array(column.buffer) : column;
}

function gather(from: Column, rows: Int32Array, into: Column): void {
  for (let i = 0; i < rows.length; i++) into[i] = from[rows[i]];
}

/** Rows that are added one by one, kept as a typed array for each field. Room that is never touched takes no memory. */
export class Table<T extends { [Name in keyof T]: Column }> {
  readonly columns: T;
  length = 0;

  constructor(
    capacity: number,
    private readonly makers: Makers<T>,
  ) {
    this.columns = this.build((name) => new makers[name][0](capacity));
  }

  add(): number {
    if (this.length % ROWS_BLANKED_AT_ONCE === 0) {
      for (const name in this.makers) {
        const [, blank] = this.makers[name];
        if (blank !== undefined) this.columns[name].fill(blank, this.length, this.length + ROWS_BLANKED_AT_ONCE);
      }
    }
    return this.length++;
  }

  /** Views of the rows so far. */
  get filled(): T {
    return this.build((name) => this.columns[name].subarray(0, this.length));
  }

  pick(rows: Int32Array): T {
    return this.build((name) => {
      const column = new this.makers[name][0](rows.length);
      gather(bitsOf(this.columns[name]), rows, bitsOf(column));
      return column;
    });
  }

  private build(make: (name: keyof T) => Column): T {
    return Object.fromEntries((Object.keys(this.makers) as (keyof T)[]).map((name) => [name, make(name)])) as T;
  }
}
