import { InputError } from "../errors.js";
import { requireSparseSize } from "../limits.js";
import type { LinearSystem } from "../types.js";
import { gridCoordinates, pointCount } from "./grid.js";
import { PROBLEMS, type Problem, type Settings } from "./problems.js";

/** Builds the model problem that `gallery:NAME,n=64,key=value` describes. */
export function buildProblem(description: string): LinearSystem {
  const words = description.slice(description.indexOf(":") + 1).toLowerCase();
  const [name, ...assignments] = words.split(",").map((word) => word.trim());
  if (!Object.hasOwn(PROBLEMS, name)) {
    const names = Object.keys(PROBLEMS).join(", ");
    throw new InputError(`${description}: the gallery has no problem "${name}". It has ${names}`);
  }
  const problem = PROBLEMS[name];
  const settings = parseSettings(description, name, problem, assignments.filter(Boolean));
  const shape = problem.shape(settings);
  const size = pointCount(shape) * problem.unknownsPerPoint;
  requireSparseSize(description, size, size, size * problem.longestRow, 12);
  return {
    matrix: problem.build(settings, shape),
    coordinates: gridCoordinates(shape, problem.unknownsPerPoint),
    format: "gallery",
  };
}

function parseSettings(place: string, name: string, { parameters }: Problem, assignments: string[]): Settings {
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
