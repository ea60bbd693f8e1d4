// Installs the dependencies of a fresh clone, or after the lockfile has changed. Plain JavaScript, as it runs before them.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changed("node_modules/.package-lock.json") < changed("package-lock.json")) {
  console.error("Installing the dependencies. With the first build, that takes a minute or two.");
  execSync("npm ci --include=dev --ignore-scripts", { stdio: "inherit" });
}
