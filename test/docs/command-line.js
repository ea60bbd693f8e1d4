/** Checks a command without running it, against the definitions of spandrel's commands and npm's scripts. */
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createProgram } from "../../dist/launcher/commands/index.js";
import { ROOT } from "./pages.js";

const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** All commands, with their options and checks but without their actions. */
export function idleProgram() {
  const program = createProgram();
  for (const command of [program, ...program.commands]) command.configureOutput({ writeErr: () => {} });
  for (const command of program.commands) command.action(() => {});
  return program;
}

export function checkScripts(text) {
  for (const [, name] of text.matchAll(/\bnpm run ([\w:]+)/g)) assert.ok(name in scripts, `no script ${name}`);
  for (const [, names] of text.matchAll(/\bnpm run bench --((?: [a-z][\w-]*)+)/g)) {
    for (const name of names.trim().split(" ")) {
      assert.ok(existsSync(join(ROOT, "bench", `${name}.ts`)), `no benchmark ${name}`);
    }
  }
}

export function checkCommands(script) {
  const code = script.replaceAll("\\\n", " ").replace(/(^|\s)#.*/g, "");
  checkScripts(code);
  for (const [path] of code.matchAll(/\b(configs|scripts|test)\/[\w./-]+/g)) {
    assert.ok(existsSync(join(ROOT, path)), `no file ${path}`);
  }
  // A container gets the arguments in JOB.
  const calls = [...code.matchAll(/(?:^|[\s'])spandrel ([a-z][^\n'&|;>]*)/g), ...code.matchAll(/\bJOB="([^"]*)"/g)];
  for (const [, words] of calls) idleProgram().parse(words.trim().split(/\s+/), { from: "user" });
}
