import type { Placement } from "../contract/api.js";
import type { Block } from "../contract/block.js";
import type { Boundary } from "./boundary.js";
import type { Elements } from "./view.js";

function checkMap(check: Boundary, used: Int32Array, shift: number, limit: number): void {
  const fits = used.every((index, i) => index >= shift && index - shift < limit && (i === 0 || index > used[i - 1]));
  check.require(fits, "map", "does not increase within the target");
}

export function extendAdd(heap: Elements, check: Boundary, source: Block, target: Block, place: Placement): void {
  const { map, firstRow, firstColumn, rowShift, columnShift, lowerOnly } = place;
  check.block("source", source);
  check.block("target", target);
  check.count("firstRow", firstRow);
  check.count("firstColumn", firstColumn);
  check.shift("rowShift", rowShift);
  check.shift("columnShift", columnShift);
  check.require(map instanceof Int32Array, "map", "is not an Int32Array");

  const topOf = (j: number): number => (lowerOnly ? Math.max(0, firstColumn + j - firstRow) : 0);
  const { rows } = source;
  const columns = lowerOnly ? Math.min(source.columns, firstRow + rows - firstColumn) : source.columns;
  if (rows === 0 || columns <= 0) return;
  check.require(firstRow + rows <= map.length && firstColumn + columns <= map.length, "map", "is too short");
  checkMap(check, map.subarray(firstRow + topOf(0), firstRow + rows), rowShift, target.rows);
  checkMap(check, map.subarray(firstColumn, firstColumn + columns), columnShift, target.columns);

  const { words, width } = heap;
  for (let j = 0; j < columns; j++) {
    const from = source.at + j * source.stride;
    const to = target.at + (map[firstColumn + j] - columnShift) * target.stride - rowShift;
    for (let part = 0; part < width; part++) {
      for (let i = topOf(j); i < rows; i++)
        words[width * (to + map[firstRow + i]) + part] += words[width * (from + i) + part];
    }
  }
}
