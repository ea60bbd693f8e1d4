import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { pathOf, scratchFolder } from "../launcher/processes.js";

const ROOT = pathOf("../..");
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

function assertInstalls(folder, ...source) {
  const user = join(folder, "user");
  mkdirSync(user);
  writeFileSync(join(user, "package.json"), "{}");
  run(user, "npm", "install", "--prefer-offline", "--no-audit", ...source);
  const report = JSON.parse(
    run(user, "node_modules/.bin/spandrel", "solve", "gallery:poisson2d,n=40", "--ranks", "2", "--json"),
  );
  assert.equal(report.status, "converged");
  assert.notEqual(report.kernels, "typescript");
}

function copyOfProject(folder, ...without) {
  const copy = join(folder, "project");
  cpSync(ROOT, copy, {
    recursive: true,
    filter: (path) => path === ROOT || ![".git", "node_modules", "build", ...without].includes(basename(path)),
  });
  return copy;
}

test("installed from its tarball without scripts, the command runs on native kernels", (t) => {
  const folder = scratchFolder(t);
  const [{ filename }] = JSON.parse(
    run(ROOT, "npm", "pack", "--ignore-scripts", "--json", "--pack-destination", folder),
  );
  assertInstalls(folder, "--ignore-scripts", join(folder, filename));
});

test("installed from a git repository, the command runs on native kernels", (t) => {
  const folder = scratchFolder(t);
  const repository = copyOfProject(folder, "dist");
  run(repository, "git", "init", "--quiet");
  run(repository, "git", "add", "--all");
  run(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "--quiet",
    "-m",
    "All",
  );
  assertInstalls(folder, "--allow-git=all", `git+${pathToFileURL(repository)}`);
});
