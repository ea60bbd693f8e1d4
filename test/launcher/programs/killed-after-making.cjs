// Preloaded. The moment that a call has made a file or folder whose name matches $KILL_AFTER, the whole process group
// gets SIGKILL. A kill from outside would hit that moment only once in many runs.
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");
const { basename } = require("node:path");

const pattern = new RegExp(process.env.KILL_AFTER);

function killIfMade(...paths) {
  const isMade = (path) => typeof path === "string" && pattern.test(basename(path)) && fs.existsSync(path);
  if (paths.some(isMade)) process.kill(0, "SIGKILL");
}

for (const name of ["mkdir", "mkdtemp", "open", "rename", "writeFile"]) {
  const [now, later] = [fs[`${name}Sync`], fs.promises[name]];
  const passOn = (args, result) => (killIfMade(result, ...args.slice(0, 2)), result);
  fs[`${name}Sync`] = (...args) => passOn(args, now(...args));
  fs.promises[name] = async (...args) => passOn(args, await later(...args));
}
syncBuiltinESMExports();
