/** Puts what zod finds wrong with a config into the user's terms. */
import type { z } from "zod";
import { jsonSchema } from "./schema.js";
import { suggestKey } from "./suggest.js";

type Issue = z.core.$ZodIssue;
export type Path = readonly PropertyKey[];

interface Mistake {
  readonly path: Path;
  readonly message: string;
}

const KINDS: Record<string, string> = {
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
  array: "a list, as in [one, two]",
  string: "text",
  int: "a whole number",
  number: "a number",
  boolean: "true or false",
};

function expectation(issue: Issue): string {
  switch (issue.code) {
    case "invalid_type":
      return issue.input === undefined ? "is missing" : `must be ${KINDS[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}`;
    case "too_small":
      return typeof issue.input === "number" ? `must be at least ${issue.minimum}` : "must not be empty";
    case "too_big":
      return `passes the limit of ${issue.maximum}`;
    case "invalid_key":
      return "is not a valid name";
    default:
      return issue.message;
  }
}

/** As in hosts[1].ranks. */
function nameOf(path: Path): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`));
  return steps.join("").slice(1) || "the config";
}

function sentence(issue: Issue, path: Path): string {
  if (issue.code !== "custom" || issue.message.startsWith("must")) return `${nameOf(path)} ${expectation(issue)}`;
  return path.length === 0 ? issue.message : `${nameOf(path)}: ${issue.message}`;
}

export function mistakesOf(issue: Issue, schema: z.ZodType, parent: Path = []): Mistake[] {
  const path = [...parent, ...issue.path];
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `unknown key "${key}"${suggestKey(jsonSchema(schema), path, key)}`,
    }));
  }
  if (issue.code !== "invalid_union") return [{ path, message: sentence(issue, path) }];

  // The user meant the alternative that has the kind of their value.
  const meant = issue.errors.find(([first]) => first.code !== "invalid_type" || first.path.length > 0);
  if (meant !== undefined) return meant.flatMap((inner) => mistakesOf(inner, schema, path));
  const kinds = issue.errors.map(([first]) => expectation(first)).join(" or ");
  return [{ path, message: `${nameOf(path)} ${kinds.replaceAll("or must be", "or")}` }];
}
