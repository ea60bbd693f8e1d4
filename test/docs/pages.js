/** The pages of the manual, as Markdown trees. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parsers } from "prettier/plugins/markdown";
import { pathOf } from "../launcher/processes.js";

export const ROOT = pathOf("../..");

const NOT_RUN = /^<!-- not run: \S.* -->$/s;

function* descendants(node) {
  yield node;
  for (const child of node.children ?? []) yield* descendants(child);
}

export function textOf(node) {
  return node.value ?? node.children?.map(textOf).join("") ?? "";
}

class Page {
  constructor(path, tree) {
    this.path = path;
    this.nodes = [...descendants(tree)];
  }

  ofType(...types) {
    return this.nodes.filter(({ type }) => types.includes(type));
  }

  placeOf(node) {
    return `${this.path}, line ${node.position.start.line}`;
  }

  /** A block is run unless a comment right above it says why not. */
  get blocks() {
    return this.nodes.flatMap((node, i) => {
      if (node.type !== "code") return [];
      const isRun = !NOT_RUN.test(this.nodes[i - 1].value);
      return { language: node.lang, text: node.value, place: this.placeOf(node), isRun };
    });
  }
}

export async function parsePage(path, markdown) {
  return new Page(path, await parsers.markdown.parse(markdown));
}

const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder)).flatMap((name) => (name.endsWith(".md") ? join(folder, name) : []));

export const PAGES = await Promise.all(
  [...pagesIn("."), ...pagesIn("docs")].map((path) => parsePage(path, readFileSync(join(ROOT, path), "utf8"))),
);
