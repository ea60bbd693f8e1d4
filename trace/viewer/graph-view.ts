/** The DAG around the selected task, or of all that passes the filter, such as a level. */
import { CRITICAL, INK } from "../page/colours.js";
import { Kind, NONE, titleOf } from "../model.js";
import { counted, shorten, showCount, showMicroseconds } from "../units.js";
import { html, svg } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { arrange, type Link } from "./layers.js";
import type { State } from "./state.js";

const MOST_NODES = 1000;
const MOST_LINKS = 6000;
const NODE = { width: 132, height: 34 };
const PITCH = { x: 176, y: 42 };
const MARGIN = 16;
const SCALES = { least: 0.02, readable: 0.25, most: 3 };

export class GraphView {
  readonly element: HTMLElement;
  private readonly drawing = svg("g");
  private readonly frame = html("div", { class: "graph" }, [svg("svg", {}, [this.drawing])]);
  private readonly caption = html("span", { class: "muted" });
  private readonly depth = html("input", { type: "number", min: 1, max: 20, value: 2, "aria-label": "Depth" });
  private readonly isAround = html("input", { type: "checkbox", checked: "" });
  private camera = { x: 0, y: 0, scale: 1 };

  constructor(private readonly state: State) {
    const controls = [
      this.caption,
      html("label", { class: "hint" }, [this.isAround, "Around the selected task"]),
      html("label", {}, ["to depth", this.depth]),
    ];
    this.element = html("div", { class: "graph-view" }, [html("div", { class: "toolbar" }, controls), this.frame]);
    listenForGestures(this.frame, {
      pan: (dx, dy) => this.look(this.camera.x + dx, this.camera.y + dy, this.camera.scale),
      zoom: (factor, x, y) => {
        const { camera } = this;
        const ratio = Math.max(SCALES.least, Math.min(SCALES.most, camera.scale * factor)) / camera.scale;
        this.look(x - (x - camera.x) * ratio, y - (y - camera.y) * ratio, camera.scale * ratio);
      },
      click: (_x, _y, target) => {
        const node = (target as Element).closest("[data-span]");
        if (node !== null) state.select(Number(node.getAttribute("data-span")));
      },
    });
    for (const control of [this.depth, this.isAround]) control.addEventListener("input", () => this.draw());
    state.on("select", () => {
      const { x, y, scale } = this.camera;
      this.draw();
      if (!this.isAround.checked) this.look(x, y, scale);
    });
    state.on("filter", () => this.draw());
  }

  draw(): void {
    if (!this.element.isConnected) return;
    const { graph, data } = this.state;
    const nodes = this.chooseNodes();
    const indexOf = new Map(nodes.map((span, index) => [span, index]));
    const links: Link[] = [];
    for (const [to, span] of nodes.entries()) {
      for (const edge of graph.edgesTo.of(span)) {
        const from = indexOf.get(data.edges.from[edge]);
        if (from !== undefined) links.push([from, to]);
      }
    }
    const { layer, row } = arrange(nodes.length, links);
    const points = nodes.map((_, i) => ({ x: layer[i] * PITCH.x, y: row[i] * PITCH.y }));
    if (links.length > MOST_LINKS)
      this.caption.append(`; ${showCount(MOST_LINKS)} of ${counted(links.length, "edge")}`);
    this.drawing.replaceChildren(
      ...links.slice(0, MOST_LINKS).map(([from, to]) => this.link(nodes[from], nodes[to], points[from], points[to])),
      ...nodes.map((span, i) => this.node(span, points[i])),
    );
    this.fit(Math.max(0, ...layer) * PITCH.x + NODE.width, 2 * Math.max(0, ...row) * PITCH.y + NODE.height);
  }

  private chooseNodes(): number[] {
    const { graph, data, selected, matches } = this.state;
    if (selected !== NONE && this.isAround.checked) {
      const nodes = graph.around(selected, Math.max(1, Number(this.depth.value)), MOST_NODES);
      this.caption.textContent = `Around ${shorten(titleOf(data, selected), 60)}: ${nodes.length === MOST_NODES ? "the nearest " : ""}${counted(nodes.length, "node")}`;
      return nodes;
    }
    const { kind } = data.spans;
    const all = (matches ?? new Int32Array(kind.length).map((_, span) => span)).filter((span) => graph.isNode(span));
    // The items of loops have no edges, and would crowd out the tasks that do.
    const linked = all.filter((span) => (kind[span] as Kind) !== Kind.item);
    const nodes = linked.length > 0 ? linked : all;
    this.caption.textContent =
      nodes.length > MOST_NODES
        ? `The first ${showCount(MOST_NODES)} of ${counted(nodes.length, "node")}. Choose a level or click a task for others`
        : counted(nodes.length, "node");
    return [...nodes.subarray(0, MOST_NODES)];
  }

  private node(span: number, { x, y }: DOMPointInit): SVGElement {
    const { data, colours, selected, isCritical } = this.state;
    const { spans, lanes } = data;
    const title = titleOf(data, span);
    const isHandler = (spans.kind[span] as Kind) === Kind.handler;
    const stroke = span === selected ? INK : isCritical[span] ? CRITICAL : "none";
    return svg("g", { "data-span": span, class: "node", transform: `translate(${x} ${y! - NODE.height / 2})` }, [
      svg("title", {}, [title]),
      svg("rect", {
        ...NODE,
        rx: isHandler ? 17 : 4,
        fill: colours.of(span),
        stroke,
        "stroke-width": 2,
      }),
      svg("text", { x: NODE.width / 2, y: 15 }, [shorten(title, 19)]),
      svg("text", { x: NODE.width / 2, y: 28, class: "small" }, [
        `rank ${lanes[spans.lane[span]].rank} · ${showMicroseconds(spans.end[span] - spans.start[span])}`,
      ]),
    ]);
  }

  private link(from: number, to: number, start: { x: number; y: number }, end: { x: number; y: number }): SVGElement {
    const { data, isCritical } = this.state;
    const { spans, lanes, path } = data;
    const left = start.x + NODE.width;
    const bend = (PITCH.x - NODE.width) / 2;
    const isOnPath = isCritical[from] && isCritical[to] && path[path.indexOf(from) + 1] === to;
    const crosses = lanes[spans.lane[from]].rank !== lanes[spans.lane[to]].rank;
    return svg("path", {
      class: `edge${isOnPath ? " critical" : ""}${crosses ? " crossing" : ""}`,
      d: `M${left} ${start.y}C${left + bend} ${start.y} ${end.x - bend} ${end.y} ${end.x} ${end.y}m-5 -3l5 3l-5 3`,
    });
  }

  private fit(width: number, height: number): void {
    const { clientWidth, clientHeight } = this.frame;
    const whole = Math.min(1.15, (clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height);
    const scale = Math.max(SCALES.readable, whole);
    this.look(Math.max(MARGIN, (clientWidth - scale * width) / 2), clientHeight / 2, scale);
  }

  private look(x: number, y: number, scale: number): void {
    this.camera = { x, y, scale };
    this.drawing.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }
}
