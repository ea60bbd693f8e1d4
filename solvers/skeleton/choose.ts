/** Which method `auto` takes for a dense matrix. docs/skeleton.md has the measurements behind it. */
import type { StructuredMatrix } from "../../matrix/structured/types.js";

export function chooseDenseMethod({
  entries,
  points,
  proxy,
}: StructuredMatrix): "hss" | "hbs" | "rs-s" | "rs-ws" | "rsrs" {
  const isSpatial = points !== undefined && points.columns <= 3;
  if (!entries) return isSpatial && points.columns > 1 ? "rsrs" : "hbs";
  return isSpatial && (proxy || points.columns > 1) ? "rs-s" : "hss";
}
