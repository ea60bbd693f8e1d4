import { Survey, type EntryKernels, type Whereabouts } from "../../contract/entries.js";

const bits = new DataView(new ArrayBuffer(8));

function stir(hash: number, word: number, factor: number): number {
  const product = Math.imul(hash ^ word, factor);
  return product ^ (product >>> 15);
}

export const surveyRows: EntryKernels["surveyRows"] = ({ start, neighbours, values }, origin, range, totals) => {
  let one = 0;
  let other = 0;
  totals.fill(0);
  for (let row = range.begin; row < range.end; row++) {
    let sum = 0;
    let magnitude = 0;
    let diagonal = 0;
    for (let e = start[row], last = start[row + 1], i = origin + row; e < last; e++) {
      const j = neighbours[e];
      const value = values[e] + 0;
      sum += value;
      magnitude += Math.abs(value);
      if (j === i) diagonal = value;
      bits.setFloat64(0, value, true);
      const low = bits.getInt32(0, true);
      const high = bits.getInt32(4, true);
      const near = Math.min(i, j);
      const far = Math.max(i, j);
      const a = stir(stir(stir(Math.imul(near, 0x9e3779b1) + far, high, 0x85ebca6b), low, 0xc2b2ae35), 0, 0x27d4eb2f);
      const b = stir(stir(stir(Math.imul(far, 0x165667b1) + near, low, 0x2c1b3c6d), high, 0x297a2d39), 0, 0x7feb352d);
      one = (one + Math.imul(Math.sign(j - i), a)) | 0;
      other = (other + Math.imul(Math.sign(j - i), b)) | 0;
    }
    if (diagonal !== 0) totals[Survey.signs + (diagonal > 0 ? 0 : 1)]++;
    totals[Survey.sums + (diagonal > 0 ? 0 : 2)] += sum;
    totals[Survey.sums + (diagonal > 0 ? 1 : 3)] += magnitude;
  }
  totals.set([one >>> 0, other >>> 0], Survey.asymmetry);
};

export const hashRows: EntryKernels["hashRows"] = ({ start, neighbours }, keys, range, hashes) => {
  for (let v = range.begin; v < range.end; v++) {
    let hash = keys[v];
    for (let e = start[v], last = start[v + 1]; e < last; e++)
      if (neighbours[e] !== v) hash = (hash + keys[neighbours[e]]) | 0;
    hashes[v] = hash;
  }
};

export const labelTwins: EntryKernels["labelTwins"] = ({ start, neighbours, numbers, hashes }, most, range, labels) => {
  let count = 0;
  for (let v = range.begin; v < range.end; v++) {
    let label = 0;
    let before = 0;
    for (let e = start[v], last = start[v + 1]; e < last; e++) {
      const u = neighbours[e];
      if (hashes[u] === hashes[v] && numbers[u] < numbers[v] && before++ % most === 0) label = numbers[u];
    }
    labels[v] = before % most === 0 ? numbers[v] : label;
    if (labels[v] === numbers[v]) count++;
  }
  return count;
};

/** The position of `wanted` in values[begin, end), which increase, or -1. */
function find(values: Int32Array, begin: number, end: number, wanted: number): number {
  while (begin < end) {
    const middle = (begin + end) >>> 1;
    if (values[middle] === wanted) return middle;
    if (values[middle] < wanted) begin = middle + 1;
    else end = middle;
  }
  return -1;
}

function isFirstCommon({ start, items }: Whereabouts["cellsOf"], cell: number, p: number, q: number): boolean {
  const isFewer = start[p + 1] - start[p] <= start[q + 1] - start[q];
  const few = isFewer ? p : q;
  const many = isFewer ? q : p;
  for (let k = start[few]; items[k] < cell; k++)
    if (find(items, start[many], start[many + 1], items[k]) >= 0) return false;
  return true;
}

function startIn(where: Whereabouts, cell: number, own: number, q: number): number {
  const side = find(where.sideInterface, where.firstSide[cell], where.firstSide[cell + 1], q);
  return side >= 0 && (own >= 0 || isFirstCommon(where.cellsOf, cell, ~own, q)) ? where.sideStart[side] : -1;
}

export const listCellEntries: EntryKernels["listCellEntries"] = (rows, where, batch, start, into) => {
  const { neighbours, values, mirrored } = rows;
  const { spots } = where;
  for (let k = batch.begin; k < batch.end; k++) {
    const v = batch.sources[k];
    const list = batch.targets ? batch.targets[k] : k;
    const own = spots[2 * v];
    let at = into ? start[list] : 0;
    for (let e = rows.start[v], last = rows.start[v + 1]; e < last; e++) {
      const u = neighbours[e];
      if (u === v && into) into.diagonal[v] = values[e];
      if (spots[2 * u] > own || (spots[2 * u] === own && spots[2 * u + 1] <= spots[2 * v + 1])) continue;
      const base = spots[2 * u] >= 0 ? 0 : startIn(where, batch.tags![k], own, ~spots[2 * u]);
      if (base < 0) continue;
      if (into) {
        into.later[at] = base + (spots[2 * u + 1] >> 1);
        into.lower[at] = (mirrored ?? values)[e];
        if (mirrored) into.upper[at] = values[e];
      }
      at++;
    }
    if (!into) start[list + 1] = at;
  }
};
