import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

// Top to bottom. A folder imports only from the folders after it; the foundations import only machine/.
const LAYERS = ["library", "launcher", "solvers", "trace", "partition"];
const FOUNDATIONS = ["matrix", "runtime", "kernels"];
const BOTTOM = "machine";
const CONSUMERS = ["bench", "examples", "test"];

function importRule(folder) {
  const position = LAYERS.indexOf(folder);
  const above = position < 0 ? [...LAYERS, ...FOUNDATIONS] : LAYERS.slice(0, position);
  const barred = [...above, ...CONSUMERS].filter((other) => other !== folder);
  const patterns = [
    { regex: `^(\\.\\./)+(${barred.join("|")})/`, message: `${folder}/ may import only from the folders below it.` },
    { regex: "^spandrel(/|$)", message: "The public entry points sit above every folder." },
  ];
  if (folder === "solvers" || folder === "partition") {
    patterns.push({ regex: "/runtime/(?!index\\.js$)", message: "Use the runtime's public API, runtime/index.js." });
  }
  return { files: [`${folder}/**/*.ts`], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

export default typescript.config(
  { ignores: ["dist", "build", "commonjs", "test/package/typed"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts", "**/*.cts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  ...[...LAYERS, ...FOUNDATIONS, BOTTOM].map(importRule),
  {
    files: ["examples/**/*.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^\\.\\./", message: "An example uses the package as a user would." }] },
      ],
    },
  },
);
