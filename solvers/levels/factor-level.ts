import type { Context } from "./context.js";
import { eliminateInteriors } from "./eliminate.js";
import type { Level } from "./level.js";
import type { Method } from "./method.js";
import { LOW_RANK } from "./rotation.js";
import { mergeVectors } from "./vectors.js";

/** Flows are declared from last to first, since each one fulfills the next. */
export function factorLevel(context: Context, method: Method, level: Level): void {
  const { job, compression = LOW_RANK } = context;
  if (compression.vectors) mergeVectors(context, level, compression.vectors);
  const stage = level.sparsified ? compression.declare(context, method, level) : undefined;
  eliminateInteriors(context, method, level, (domain) => stage?.start(domain));
  job.join();
  if (stage) job.once(stage.release);
  level.conclude();
}
