/** spaND as a method. Where there are vectors to preserve, its tolerance applies to what they leave over. */
import type { Job } from "../../../runtime/index.js";
import type { Given } from "../../prepare/given.js";
import type { System, SystemSetup } from "../factor/system.js";
import { SpandSystem } from "../spand/system.js";
import { Field } from "./field.js";
import { filterBy } from "./filter.js";
import { helpfulVectors } from "./helpful.js";
import { PreservingSystem } from "./system.js";
import { askedFor, type Wanted } from "./vectors.js";

/** What the pieces of the vectors would add, the tolerance gets at a lower rank. */
const WHOLE_VECTORS = { piecewise: false, facesOnly: false, keepsAdjacent: false };

function wantedBy(
  job: Job,
  given: Given | undefined,
  field: Field,
  { options, rung }: SystemSetup,
): Wanted | undefined {
  const { method = "auto", rigidBody, unknownsPerNode } = options;
  const asked = askedFor(options, field);
  if (asked) return asked;
  const mayChoose = method === "auto" && rigidBody !== false && rung.factorization === "cholesky";
  return (mayChoose ? helpfulVectors(job, given, field) : undefined) ?? (unknownsPerNode ? { degree: 0 } : undefined);
}

export default function spand(job: Job, given: Given | undefined, setup: SystemSetup): System {
  const field = new Field(job, given, setup.options.unknownsPerNode);
  const wanted = setup.rung.tol > 0 ? wantedBy(job, given, field, setup) : undefined;
  if (!wanted) return new SpandSystem(job, given, setup);
  return new PreservingSystem(job, given, setup, { field, wanted, declare: filterBy(WHOLE_VECTORS) });
}
