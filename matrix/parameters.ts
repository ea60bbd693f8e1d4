/** The numbers that describe a model problem or a kernel, written as NAME,key=value,... */
import { InputError } from "./errors.js";

export interface Parameter {
  /** None for a parameter that must be given. */
  readonly fallback?: number;
  readonly accepts: (value: number) => boolean;
  readonly expected: string;
}

export type Settings = Readonly<Record<string, number>>;

export function whole(least: number, fallback?: number): Parameter {
  const accepts = (value: number): boolean => Number.isInteger(value) && value >= least;
  return { fallback, accepts, expected: `a whole number, at least ${least}` };
}

export function between(low: number, high: number, fallback: number): Parameter {
  const accepts = (value: number): boolean => low < value && value < high;
  return { fallback, accepts, expected: `a number above ${low} and below ${high}` };
}

export function positive(fallback: number): Parameter {
  return between(1e-100, 1e100, fallback);
}

/** The name, and then the assignments. */
export function splitDescription(text: string): string[] {
  return text
    .toLowerCase()
    .split(",")
    .map((word) => word.trim());
}

export function parseSettings(
  place: string,
  name: string,
  parameters: Readonly<Record<string, Parameter>>,
  assignments: string[],
): Settings {
  const settings: Record<string, number> = {};
  for (const assignment of assignments.filter(Boolean)) {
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
