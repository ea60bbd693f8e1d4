import { InputError } from "../errors.js";
import { requireCount, requireSparseSize } from "../limits.js";
import { parseSettings, splitDescription } from "../parameters.js";
import type { DenseMatrix, LinearSystem, SparseMatrix } from "../types.js";
import { gridCoordinates, pointCount, type Range } from "./grid.js";
import { PROBLEMS } from "./problems.js";

/** A model problem, of which any part can be built without the rest. */
export interface ModelProblem {
  readonly rows: number;
  readonly columns: number;
  /** Refuses a range that this process cannot hold. */
  buildRows(range: Range): SparseMatrix;
  buildCoordinates(unknowns: Range): DenseMatrix;
}

export function buildProblem(description: string): LinearSystem {
  const problem = openProblem(description);
  return {
    matrix: problem.buildRows({ first: 0, end: problem.rows }),
    coordinates: problem.buildCoordinates({ first: 0, end: problem.columns }),
    format: "gallery",
  };
}

/** The problem that `gallery:NAME,n=64,key=value` describes. */
export function openProblem(description: string): ModelProblem {
  const [name, ...assignments] = splitDescription(description.slice(description.indexOf(":") + 1));
  if (!Object.hasOwn(PROBLEMS, name)) {
    const names = Object.keys(PROBLEMS).join(", ");
    throw new InputError(
      `${description}: the gallery has no problem "${name}". It has ${names}, and for solve the dense problems of docs/gallery.md`,
    );
  }
  const problem = PROBLEMS[name];
  const settings = parseSettings(description, name, problem.parameters, assignments);
  const shape = problem.shape(settings);
  const columns = pointCount(shape) * problem.unknownsPerPoint;
  requireCount(description, columns, "rows");
  const rows = problem.rows?.(settings, shape) ?? columns;
  requireCount(description, rows, "rows");
  return {
    rows,
    columns,
    buildRows(range) {
      const unknowns = Math.ceil(((range.end - range.first) / rows) * columns);
      const bytesPerEntry = problem.isComplex ? 20 : 12;
      requireSparseSize(description, range.end - range.first, unknowns, unknowns * problem.longestRow, bytesPerEntry);
      return problem.build(settings, shape, range);
    },
    buildCoordinates: (unknowns) => gridCoordinates(shape, problem.unknownsPerPoint, unknowns),
  };
}
