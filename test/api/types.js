/** Lists exported types from the built declarations, with all that they reach. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { pathOf } from "../launcher/processes.js";

const ROOT = pathOf("../..");

function configOf(entry, folder) {
  const compilerOptions = { strict: true, module: "nodenext", lib: ["es2023"], types: ["node"], skipLibCheck: true };
  const quiet = { default: { logLevel: "none" } };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, "package.json"),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: entry,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: { enabled: true, reportFolder: folder, reportTempFolder: folder, includeForgottenExports: true },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
    },
  });
}

/** Without what is no promise: whether a thing has a comment, and the order in which a compiler lists names. */
function essenceOf(report) {
  return report
    .slice(report.indexOf("```"))
    .replace(/^ *\/\/.*\n/gm, "")
    .replace(/"[^"\n]*"( \| "[^"\n]*")+/g, (union) => union.split(" | ").sort().join(" | "));
}

/** A block of Markdown for each of the declaration files `entries`. */
export function listTypes(entries) {
  const folder = mkdtempSync(join(tmpdir(), "api-"));
  try {
    const paths = entries.map((entry) => join(ROOT, "dist", entry));
    const configs = paths.map((path) => configOf(path, folder));
    const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: paths });
    return configs.map((config) => {
      const { succeeded } = Extractor.invoke(config, { compilerState, localBuild: true, messageCallback });
      if (!succeeded) throw new Error(`cannot list ${config.mainEntryPointFilePath}`);
      return essenceOf(readFileSync(join(folder, "spandrel.api.md"), "utf8"));
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function messageCallback(message) {
  message.handled = message.logLevel !== "error";
}
