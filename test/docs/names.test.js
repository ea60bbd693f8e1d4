/** The names in the manual's text are those of the product, and none of the product's is left out. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as library from "../../dist/index.js";
import { checkScripts, idleProgram } from "./command-line.js";
import { PAGES, ROOT } from "./pages.js";

const spans = PAGES.flatMap((page) => page.ofType("inlineCode").map(({ value }) => value));
const words = new Set(spans.flatMap((span) => span.split(/[^\w-]+/)));
const options = idleProgram().commands.flatMap((command) => command.options.filter(({ hidden }) => !hidden));

const assertDescribed = (names) =>
  assert.deepEqual(
    [...new Set(names)].filter((name) => !words.has(name)),
    [],
  );

/** Of all objects within a value. */
function keysWithin(value) {
  if (typeof value !== "object" || value === null) return [];
  return [...(Array.isArray(value) ? [] : Object.keys(value)), ...Object.values(value).flatMap(keysWithin)];
}

function configKeys(schema) {
  if (typeof schema !== "object" || schema === null) return [];
  // The keys under `solve` are its flags.
  const inner = Object.entries(schema).flatMap(([key, value]) => (key === "solve" ? [] : configKeys(value)));
  return [...Object.keys(schema.properties ?? {}), ...inner];
}

test("every flag and script in the text exists", () => {
  const known = ["--help", "--version", ...options.map(({ long }) => long)];
  // The flag of another program stands after that program's name.
  const flags = spans
    .filter((span) => /^(--|spandrel )/.test(span))
    .flatMap((span) => span.match(/--[a-z][\w-]*/g) ?? []);
  assert.deepEqual(
    flags.filter((flag) => !known.includes(flag)),
    [],
  );
  spans.forEach(checkScripts);
});

test("every flag is described, with its variable and its choices", () => {
  assertDescribed(options.flatMap(({ long, envVar = [], argChoices = [] }) => [long, envVar, argChoices].flat()));
});

test("every key of a config is described", () => {
  assertDescribed(configKeys(JSON.parse(readFileSync(join(ROOT, "configs/schema.json"), "utf8"))));
});

test("every export is described, and every field of a sparse, a least-squares and a dense report", async () => {
  const problems = [
    await library.readMatrix("gallery:poisson2d,n=40"),
    await library.readMatrix("gallery:invpoisson2d,n=40"),
    { kind: "gallery", problem: "square,n=16" },
  ];
  const solutions = await Promise.all(
    problems.map((a) => library.solve(a, new Float64Array(a.rows ?? 256).fill(1), { threads: 1 })),
  );
  assertDescribed([...Object.keys(library), ...solutions.flatMap(({ report }) => keysWithin(report))]);
});
