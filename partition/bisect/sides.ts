/** What every way of bisecting shares: the three sides, and the measure of a good split. */

export const LEFT = 0;
export const RIGHT = 1;
export const SEPARATOR = 2;

/** The share of a region that one side may take. It bounds the depth of the recursion. */
const LARGEST_SHARE = 0.75;
const IMBALANCE_PENALTY = 2;

export function isBalanced(left: number, right: number, separator: number): boolean {
  return Math.max(left, right) <= LARGEST_SHARE * (left + right + separator);
}

/** The separator's weight, raised by imbalance. Any balanced split costs less than any other. */
export function splitCost(left: number, right: number, separator: number): number {
  const total = left + right + separator;
  if (!isBalanced(left, right, separator)) return (2 + IMBALANCE_PENALTY) * total + Math.max(left, right);
  const imbalance = (left - right) / (left + right + 1);
  return (separator + 0.5) * (1 + IMBALANCE_PENALTY * imbalance * imbalance);
}
