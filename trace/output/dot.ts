/** The task graph in Graphviz's language. Boxes are tasks and ellipses handlers; the critical path is red. */
import { InputError } from "../../matrix/errors.js";
import type { CriticalPath } from "../analysis/critical-path.js";
import { callOf, isTask, Kind, titleOf, type Recording } from "../model.js";
import type { Colours } from "../page/colours.js";
import { Graph } from "../page/graph.js";
import { showBytes, showMicroseconds } from "../units.js";

export interface DotFilter {
  level?: number;
  phase?: string;
  /** A task's name, its flow and key, or "#" and its number. */
  task?: string;
  depth: number;
}

/** Graphviz gives a meaning to backslashes and to entities, also between quotes. */
function quoted(...lines: string[]): string {
  const escape = (line: string): string =>
    line
      .replace(/["\\]/g, "\\$&")
      .replaceAll("&", "&amp;")
      .replace(/\p{Cc}/gu, " ");
  return `"${lines.map(escape).join("\\n")}"`;
}

export function chooseNodes(recording: Recording, { level, phase, task, depth }: DotFilter): number[] {
  const { spans, texts } = recording;
  const graph = new Graph(recording);
  const squeezed = task?.replaceAll(" ", "");
  const isNamed = (span: number): boolean =>
    task === `#${span}` || task === texts[spans.name[span]] || squeezed === callOf(recording, span).replaceAll(" ", "");
  const chosen: number[] = [];
  for (let span = 0; span < spans.kind.length; span++) {
    if (!graph.isNode(span) || (level !== undefined && spans.level[span] !== level)) continue;
    if ((phase === undefined || texts[spans.phase[span]] === phase) && (task === undefined || isNamed(span)))
      chosen.push(span);
  }
  const filters = Object.entries({ level, phase, task }).filter(([, value]) => value !== undefined);
  if (chosen.length === 0 && filters.length > 0) {
    const example = spans.kind.findIndex(isTask);
    const hint = task !== undefined && example >= 0 ? `. A task is written like '${callOf(recording, example)}'` : "";
    throw new InputError(
      `no task of the trace fits ${filters.map(([name, value]) => `--${name} '${value}'`).join(" and ")}${hint}`,
    );
  }
  if (task === undefined) return chosen;
  return [...new Set(chosen.flatMap((span) => graph.around(span, depth)))].sort((a, b) => a - b);
}

export function* dotText(
  recording: Recording,
  nodes: readonly number[],
  path: CriticalPath,
  colours: Colours,
): Iterable<string> {
  const { spans, edges, lanes } = recording;
  const isShown = new Uint8Array(spans.kind.length);
  const before = new Map(Array.from(path.spans, (span, i) => [span, path.spans[i - 1]]));
  const critical = ", color=red, penwidth=2";
  yield 'digraph tasks {\n  rankdir=LR;\n  node [shape=box, style=filled, fontname="Helvetica"];\n  edge [fontname="Helvetica"];\n';
  for (const span of nodes) {
    isShown[span] = 1;
    const label = quoted(
      titleOf(recording, span),
      `rank ${lanes[spans.lane[span]].rank}, ${showMicroseconds(spans.end[span] - spans.start[span])}`,
    );
    const shape = (spans.kind[span] as Kind) === Kind.handler ? ", shape=ellipse" : "";
    yield `  n${span} [label=${label}, fillcolor="${colours.of(span)}"${shape}${before.has(span) ? critical : ""}];\n`;
  }
  for (let edge = 0; edge < edges.to.length; edge++) {
    const [from, to, bytes] = [edges.from[edge], edges.to[edge], edges.bytes[edge]];
    if (!isShown[from] || !isShown[to]) continue;
    const crosses = lanes[spans.lane[from]].rank !== lanes[spans.lane[to]].rank;
    const style =
      (bytes > 0 ? `, label="${showBytes(bytes)}"` : "") +
      (crosses ? ", style=dashed" : "") +
      (before.get(to) === from ? critical : "");
    yield `  n${from} -> n${to}${style === "" ? "" : ` [${style.slice(2)}]`};\n`;
  }
  yield "}\n";
}
