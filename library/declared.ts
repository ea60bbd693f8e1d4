/** What a caller's matrix says of itself, beside its entries. */
import { InputError } from "../matrix/errors.js";
import { warningsOnTriangle, type Mirror } from "../matrix/triangle.js";
import type { Matrix } from "../matrix/types.js";
import type { Symmetric } from "./api.js";

/**
 * A matrix may have fields of its owner's, so an unknown one is no error. Under these names, which other libraries use
 * or which misspell ours, it would be meant to change the matrix.
 */
const MEANINGFUL = new RegExp(
  "sym+et|^(?:is)?_?(?:sym+$|herm|skew|(?:lower|upper)(?:_?tri\\w*)?$|tri[lu]$|triang|trans(?:posed?)?$|adjoint|conj)|" +
    "^im(?:ag(?!e)\\w*)?$|^(?:uplo|stype|(?:index_?)?base|one_?(?:based|indexed)|(?:by_?rows?|row_?major)|unit_?diag\\w*)$",
  "i",
);
const AS_TAKEN = /^(?:general|unsymmetric|nonsymmetric|none|no?)$/i;

export function mirrorOf({ symmetric, hermitian, imaginary }: Symmetric & { imaginary?: unknown }): Mirror | undefined {
  if (symmetric === true && hermitian === true && imaginary) {
    throw new InputError("a complex matrix takes symmetric: true or hermitian: true, not both");
  }
  return hermitian === true ? "hermitian" : symmetric === true ? "symmetric" : undefined;
}

function isIgnored([name, value]: [string, unknown]): boolean {
  if (!value || typeof value === "function" || name === "imaginary") return false;
  if (name === "symmetric" || name === "hermitian") return value !== true;
  if (/^(?:order|layout|storage)$/i.test(name)) return typeof value === "string" && /^(?:c$|row|low|upp)/i.test(value);
  return MEANINGFUL.test(name) && !(typeof value === "string" && AS_TAKEN.test(value));
}

export function warningsOnFields(a: object): string[] {
  return Object.entries(a)
    .filter(isIgnored)
    .map(
      ([name]) =>
        `the matrix's field ${name} is ignored. Indices count from 0, a dense matrix is listed by columns, a complex ` +
        "one has imaginary, and one triangle needs symmetric: true or hermitian: true",
    );
}

/** `matrix` is what `a` was taken for. */
export function warningsOn(a: object & Symmetric, matrix: Matrix): string[] {
  const remedy = "give it symmetric: true. If not, symmetric: false turns this warning off";
  const isMeant = a.symmetric === false || a.hermitian === false;
  return [...warningsOnFields(a), ...(isMeant ? [] : warningsOnTriangle(matrix, remedy))];
}
