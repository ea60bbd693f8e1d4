import { InputError } from "../errors.js";
import { requireCount, requireSparseSize } from "../limits.js";
import type { DenseMatrix, LinearSystem, SparseMatrix } from "../types.js";
import { gridCoordinates, pointCount, type Range } from "./grid.js";
import { PROBLEMS, type Problem, type Settings } from "./problems.js";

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
  const words = description.slice(description.indexOf(":") + 1).toLowerCase();
  const [name, ...assignments] = words.split(",").map((word) => word.trim());
  if (!Object.hasOwn(PROBLEMS, name)) {
    const names = Object.keys(PROBLEMS).join(", ");
    throw new InputError(
      `${description}: the gallery has no problem "${name}". It has ${names}, and for solve the dense problems of docs/dense.md and docs/skeleton.md`,
    );
  }
  const problem = PROBLEMS[name];
  const settings = parseSettings(description, name, problem, assignments.filter(Boolean));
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
      requireSparseSize(description, range.end - range.first, unknowns, unknowns * problem.longestRow, 12);
      return problem.build(settings, shape, range);
    },
    buildCoordinates: (unknowns) => gridCoordinates(shape, problem.unknownsPerPoint, unknowns),
  };
}

export function parseSettings(
  place: string,
  name: string,
  { parameters }: Pick<Problem, "parameters">,
  assignments: string[],
): Settings {
  const settings: Record<string, number> = {};
  for (const assignment of assignments) {
    const [key, ...rest] = assignment.split("=").map((word) => word.trim());
    if (!Object.hasOwn(parameters, key)) {
      const keys = Object.keys(parameters).join(", ");
      throw new InputError(`${place}: ${name} has no parameter "${key}". It takes ${keys}, written as in n=64`);
    }
    if (key in settings) throw new InputError(`${place}: ${key} is given twice`);
    const text = rest.join("=");
    settings[key] = text === "" ? NaN : Number(text);
    if (!parameters[key].accepts(settings[key])) {
      throw new InputError(`${place}: ${key} must be ${parameters[key].expected}, not "${text}"`);
    }
  }
  for (const [key, { fallback }] of Object.entries(parameters)) {
    const value = settings[key] ?? fallback;
    if (value === undefined) throw new InputError(`${place}: ${key} is missing, as in gallery:${name},${key}=16`);
    settings[key] = value;
  }
  return settings;
}
