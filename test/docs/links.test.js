import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { PAGES, ROOT, textOf } from "./pages.js";

const WITHOUT_SOURCES = ["node_modules", "dist", "build", "docs"];
const SOURCE = /(\.(c?ts|js|c|h|sh|ya?ml)|Dockerfile)$/;

const folders = readdirSync(ROOT, { withFileTypes: true }).flatMap((entry) =>
  entry.isDirectory() && !entry.name.startsWith(".") && !WITHOUT_SOURCES.includes(entry.name) ? entry.name : [],
);

/** As GitHub makes them. */
function anchorsOf(page) {
  return page.ofType("heading").map((heading) =>
    textOf(heading)
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

/** A path from the root, perhaps with an anchor. */
function exists(target) {
  const [path, anchor] = target.split("#");
  if (anchor === undefined) return existsSync(join(ROOT, path));
  return PAGES.some((page) => page.path === path && anchorsOf(page).includes(anchor));
}

function linksOf(page) {
  return page.ofType("link", "image", "definition").flatMap((node) => {
    if (/^https?:/.test(node.url)) return [];
    const target = node.url.startsWith("#") ? page.path + node.url : join(dirname(page.path), node.url);
    return { target, place: page.placeOf(node) };
  });
}

const broken = (references) => references.filter(({ target }) => !exists(target));

test("every link leads to a file, and to a heading if it names one", () => {
  assert.deepEqual(broken(PAGES.flatMap(linksOf)), []);
});

test("every path in the text is in the project", () => {
  const isPath = new RegExp(`^(${folders.join("|")})/[\\w./-]*$`);
  const paths = PAGES.flatMap((page) =>
    page.ofType("inlineCode").map((node) => ({ target: node.value, place: page.placeOf(node) })),
  );
  assert.deepEqual(broken(paths.filter(({ target }) => isPath.test(target))), []);
});

test("every page that the code names is there", () => {
  const inFolders = folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const mentions = [...readdirSync(ROOT), ...inFolders]
    .filter((path) => SOURCE.test(path))
    .flatMap((place) =>
      Array.from(readFileSync(join(ROOT, place), "utf8").matchAll(/\bdocs\/[\w-]+\.md(#[\w-]+)?/g), ([target]) => ({
        target,
        place,
      })),
    );
  assert.deepEqual(broken(mentions), []);
});

test("the README links to every page, and some page shows every picture", () => {
  const targets = (pages) => pages.flatMap(linksOf).map(({ target }) => target);
  const [fromReadme, fromAny] = [targets(PAGES.filter(({ path }) => path === "README.md")), targets(PAGES)];
  const files = readdirSync(join(ROOT, "docs")).map((name) => join("docs", name));
  assert.deepEqual(
    files.filter((path) => !(path.endsWith(".md") ? fromReadme : fromAny).includes(path)),
    [],
  );
});
