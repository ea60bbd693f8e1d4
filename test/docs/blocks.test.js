import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { scratchFolder } from "../launcher/processes.js";
import { PAGES, parsePage } from "./pages.js";
import { follow } from "./reader.js";

describe("the commands and code work as shown", { concurrency: 2 }, () => {
  for (const page of PAGES.filter(({ blocks }) => blocks.length > 0)) {
    test(`in ${page.path}`, (t) => follow(page, scratchFolder(t)));
  }
});

test("a block that is wrong, or that nothing would check, is refused", async (t) => {
  const fenced = (language, text) => `\`\`\`${language}\n${text}\n\`\`\`\n\n`;
  const unrun = (language, text) => `<!-- not run: it needs a cluster -->\n\n${fenced(language, text)}`;
  for (const [markdown, cause] of [
    [fenced("sh", "false\ntrue"), /line 1: Command failed/],
    [`<!-- not run: -->\n\n${fenced("sh", "false")}`, /Command failed/],
    [fenced("console", "$ echo 12\n1"), /did not match/],
    [fenced("console", "$ true\nerror: none"), /did not match/],
    [fenced("js", "console.log(1); // => 2"), /did not match/],
    [fenced("js", "// idle.mjs\n1;"), /never uses/],
    [fenced("js", "// a.mjs\n1;") + fenced("diff", "--- a.mjs\n-2;\n+3;"), /these lines once/],
    [fenced("yaml", "host: [a]"), /unknown key/],
    [fenced("", "anything"), /must be one of/],
    ["    indented", /must be one of/],
    [unrun("js", "1;"), /only an sh block/],
    [unrun("sh", "if true"), /syntax error/],
    [unrun("sh", "srun spandrel solve a.mtx --tolerance 1"), /unknown option/],
    [unrun("sh", 'JOB="solve a.mtx --ranks 0" docker compose up'), /--ranks/],
    [unrun("sh", "npm run bench -- absent"), /no benchmark/],
  ]) {
    await assert.rejects(follow(await parsePage("page.md", markdown), scratchFolder(t)), cause, markdown);
  }
});
