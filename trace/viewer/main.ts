/** Puts the page together. */
import { headline } from "../output/tables.js";
import { details } from "./details.js";
import { button, html } from "./dom.js";
import { GraphView } from "./graph-view.js";
import { loadData } from "./load.js";
import { chartsPanel, forecastPanel, summaryPanel, trafficPanel } from "./panels.js";
import { State } from "./state.js";
import { Timeline } from "./timeline.js";
import { legend, toolbar } from "./toolbar.js";

function tabs(state: State): HTMLElement {
  const { summary } = state.data;
  const graph = new GraphView(state);
  const panels = new Map<string, () => HTMLElement>([
    ["Summary", () => summaryPanel(summary)],
    ["Graph", () => graph.element],
    ["Traffic", () => trafficPanel(summary)],
  ]);
  if (summary.charts.length > 0) panels.set("Charts", () => chartsPanel(summary));
  if (summary.forecast) panels.set("Forecast", () => forecastPanel(summary.forecast!));

  const content = html("div", { class: "panel", role: "tabpanel" });
  const handles = Array.from(panels, ([name, make]) => {
    const open = (): void => {
      for (const handle of handles) handle.setAttribute("aria-selected", String(handle.textContent === name));
      content.replaceChildren(make());
      graph.draw();
    };
    return button([name], open, { role: "tab" });
  });
  handles[0].click();
  return html("div", { class: "tabs" }, [html("nav", { role: "tablist" }, handles), content]);
}

function page(state: State): HTMLElement[] {
  const { summary } = state.data;
  return [
    html("header", {}, [html("h1", {}, [summary.command]), html("span", { id: "headline" }, [headline(summary)])]),
    html("p", { class: summary.unfinished ? "verdict failed" : "verdict" }, [summary.verdict]),
    html("div", { class: "card" }, [toolbar(state), new Timeline(state).element, legend(state)]),
    html("main", {}, [tabs(state), details(state)]),
  ];
}

try {
  const data = await loadData();
  document.title = `Trace of ${data.summary.command}`;
  document.body.replaceChildren(...page(new State(data)));
} catch (error) {
  document.body.replaceChildren(
    html("p", { class: "verdict failed" }, [`This trace cannot be shown: ${String(error)}`]),
  );
  throw error;
}
