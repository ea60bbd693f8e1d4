import { InputError } from "../../matrix/errors.js";
import type { Job } from "../../runtime/index.js";
import { refusalOf } from "../common/refusal.js";

/** Runs `work` once on each rank. Bad input on any is thrown on every thread of all, naming the first such rank. */
export function orRefuseAnywhere<T>(job: Job, work: () => T): T {
  const { value, message } = job.once(() => {
    try {
      return { value: work() };
    } catch (error) {
      return { message: refusalOf(error).message };
    }
  });
  const [rank] = job.allReduce(Float64Array.of(message === undefined ? Infinity : job.rank), "min");
  if (rank === Infinity) return value!;
  throw new InputError(`${job.broadcast(message, rank)}${job.ranks > 1 ? ` (on rank ${rank})` : ""}`);
}
