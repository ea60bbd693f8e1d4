/** Guesses what an unknown key of a config was meant to be. */
import type { z } from "zod";

type Schema = z.core.JSONSchema.BaseSchema;

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
    }
    above = row;
  }
  return above[b.length];
}

function keysAt(schema: Schema | undefined, path: readonly PropertyKey[]): string[] {
  if (schema === undefined) return [];
  if (schema.anyOf !== undefined) return schema.anyOf.flatMap((choice) => keysAt(choice, path));
  if (path.length === 0) return Object.keys(schema.properties ?? {});
  const [step, ...rest] = path;
  return keysAt((typeof step === "number" ? schema.items : schema.properties?.[step as string]) as Schema, rest);
}

/** The rest of a sentence that calls `key` unknown. */
export function suggestKey(schema: Schema, path: readonly PropertyKey[], key: string): string {
  if (key === "ranks" && path[0] !== "hosts")
    return '; give "ranks-per-host" at the top, or "ranks" in a host\'s entry';
  if (path.length > 0 && keysAt(schema, []).includes(key)) return "; it belongs at the top of the config";
  if (path.length === 0 && keysAt(schema, ["solve"]).includes(key)) return '; it belongs under "solve"';
  const known = keysAt(schema, path);
  const distance = (other: string): number => editDistance(key.toLowerCase(), other);
  const nearest = known.reduce((best, other) => (distance(other) < distance(best) ? other : best));
  if (distance(nearest) <= Math.max(2, nearest.length / 3)) return `; did you mean "${nearest}"?`;
  return `; the keys here are ${known.join(", ")}`;
}
