/** When an answer is good enough, by the same rules for sparse and dense matrices. */
import { LARGEST_ROUNDING_RESIDUAL, ROUNDING_BACKWARD_ERROR, type Status } from "./report.js";

/** How far above rtol the backward error of the equilibrated equations may be. */
const UNEVENNESS = 100;

/** Of one column of an answer, from the given matrix. */
export interface Measure {
  readonly residual: number;
  readonly backwardError: number;
}

/** Whether rounding allows no better. */
export function isAtFloor({ backwardError }: Measure): boolean {
  return backwardError <= ROUNDING_BACKWARD_ERROR;
}

export function aboveRtol(measures: readonly Measure[], rtol: number): Measure[] {
  return measures.filter(({ residual }) => !(residual <= rtol));
}

/** Undefined where the answer is not good enough. */
export function accept(measures: readonly Measure[], rtol: number): Status | undefined {
  const above = aboveRtol(measures, rtol);
  if (above.length === 0) return "converged";
  const isLimited = above.every((measure) => isAtFloor(measure) && measure.residual <= LARGEST_ROUNDING_RESIDUAL);
  return isLimited ? "rounding-limited" : undefined;
}

/** Whether some equations of small scale stay far from satisfied, though the residual hides it. */
export function isUneven(evenError: number, rtol: number): boolean {
  return evenError > UNEVENNESS * Math.max(rtol, Number.EPSILON);
}
