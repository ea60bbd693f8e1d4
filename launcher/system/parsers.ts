/** The values of flags. */
import { InputError } from "../../matrix/errors.js";

export type Parser<T> = (text: string) => T;

export function numberParser(flag: string, expected: string, holds: (value: number) => boolean): Parser<number> {
  return (text) => {
    if (text.trim() !== "" && holds(Number(text))) return Number(text);
    throw new InputError(`${flag} must be ${expected}, not '${text}'`);
  };
}

export function wholeParser(flag: string, least: number, limit: number = Infinity): Parser<number> {
  const range = limit === Infinity ? `, ${least} or more` : ` from ${least} to the limit of ${limit}`;
  const holds = (value: number): boolean => Number.isInteger(value) && value >= least && value <= limit;
  return numberParser(flag, `a whole number${range}`, holds);
}
