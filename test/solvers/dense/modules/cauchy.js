import { cauchy, product } from "../support.js";

const byColumns =
  (entry) =>
  async ({ rows, columns, values }) =>
    Array.from({ length: columns }, (_, c) => [...product(entry, values.subarray(c * rows, (c + 1) * rows))]).flat();

/** `offers` names what it supplies, and `fault` what it gets wrong. */
export default function ({ n, offers = "entries", fault }) {
  const entry = (i, j) => {
    if (i === 5 && j === 7 && fault === "throws") throw new Error("no such entry");
    return i === 5 && j === 7 && fault === "nan" ? NaN : cauchy(i, j);
  };
  const faulty = { short: () => [1], exits: () => process.exit(), hangs: () => new Promise(() => {}) }[fault];
  return {
    size: n,
    ...(offers.includes("entries") && { entry }),
    ...(offers.includes("products") && {
      multiply: faulty ?? byColumns(entry),
      multiplyTransposed: fault === "one-sided" ? undefined : byColumns((i, j) => entry(j, i)),
    }),
  };
}
