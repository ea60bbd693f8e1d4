/** The search, the filters, and the legend, whose entries hide and show flows. */
import { entryOf, firstWhere } from "../groups.js";
import { NONE, periodName, type Period, type Spans } from "../model.js";
import { shorten, showCount } from "../units.js";
import { button, html, swatch } from "./dom.js";
import type { State } from "./state.js";

const FLOWS_IN_LEGEND = 24;

function search(state: State): HTMLElement[] {
  const input = html("input", {
    type: "search",
    placeholder: "Search: a name, gemm(0, 1) or #17",
    "aria-label": "Search",
  });
  const count = html("span", { class: "muted", id: "matches" });
  input.addEventListener("input", () => state.narrow({ query: input.value }));
  input.addEventListener("keydown", ({ key, shiftKey }) => {
    const { matches, selected } = state;
    if (key !== "Enter" || !matches?.length) return;
    const next = shiftKey
      ? firstWhere(matches.length, (i) => matches[i] >= selected) - 1
      : firstWhere(matches.length, (i) => matches[i] > selected);
    state.visit(matches.at(next % matches.length)!);
  });
  state.on("filter", () => (count.textContent = state.matches ? `${showCount(state.matches.length)} shown` : ""));
  return [input, count];
}

/** Each level, from its first span to its last. */
function extentsOfLevels({ phase, level, start, end }: Spans): Period[] {
  const extents = new Map<string, Period>();
  let extent: Period | undefined;
  for (let span = 0; span < start.length; span++) {
    if (extent?.phase !== phase[span] || extent.level !== level[span]) {
      const first = { phase: phase[span], level: level[span], start: start[span], end: 0 };
      extent = entryOf(extents, `${first.phase} ${first.level}`, () => first);
    }
    extent.end = Math.max(extent.end, end[span]);
  }
  return [...extents.values()];
}

function levelChooser(state: State): HTMLElement {
  const { spans, texts } = state.data;
  const choices = extentsOfLevels(spans);
  const names = [
    "All phases and levels",
    ...choices.map(({ phase, level }) => shorten(periodName(texts, phase, level), 40)),
  ];
  const select = html(
    "select",
    { "aria-label": "Level" },
    names.map((name) => html("option", {}, [name])),
  );
  select.addEventListener("change", () => {
    const period = choices[select.selectedIndex - 1] as Period | undefined;
    state.select(NONE);
    state.narrow({ period });
    const margin = period ? 0.03 * (period.end - period.start) : Infinity;
    state.emit("reveal", (period?.start ?? 0) - margin, (period?.end ?? 0) + margin);
  });
  return select;
}

export function toolbar(state: State): HTMLElement {
  const critical = html("input", { type: "checkbox" });
  critical.addEventListener("change", () => state.narrow({ onlyCritical: critical.checked }));
  const [input, count] = search(state);
  return html("div", { class: "toolbar" }, [
    input,
    levelChooser(state),
    html("label", {}, [critical, "Only the critical path"]),
    count,
    html("span", { class: "hint muted" }, ["Wheel to zoom, drag to pan, click for details"]),
    button(["Whole run"], () => state.emit("reveal", -Infinity, Infinity)),
  ]);
}

export function legend(state: State): HTMLElement {
  const { summary, texts } = state.data;
  const flows = summary.flows.filter(({ kind }) => kind !== "collective").slice(0, FLOWS_IN_LEGEND);
  const entries = flows.map(({ flow, kind }) => {
    const text = texts.indexOf(flow);
    const toggle = (): void => {
      const hiddenFlows = new Set(state.filter.hiddenFlows);
      if (!hiddenFlows.delete(text)) hiddenFlows.add(text);
      state.narrow({ hiddenFlows });
    };
    const entry = button([swatch(state.colours.named(flow, kind)), shorten(flow, 28)], toggle, {
      "aria-pressed": "true",
    });
    state.on("filter", () => entry.setAttribute("aria-pressed", String(!state.filter.hiddenFlows.has(text))));
    return entry;
  });
  return html("div", { class: "legend" }, [
    html("span", {}, [html("i", { class: "swatch critical" }), "critical path"]),
    ...entries,
  ]);
}
