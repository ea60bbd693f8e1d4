/** The tabs that never change: tables, the traffic matrix and charts. */
import type { Forecast, Summary } from "../analysis/report.js";
import * as tables from "../output/tables.js";
import { showBytes } from "../units.js";
import { html } from "./dom.js";
import { lineChart } from "./line-chart.js";

const MOST_ROWS = 1000;
/** With more ranks than this, a cell has no room for its figure. */
const MOST_LABELLED_RANKS = 10;

function table({ title, headings, textColumns, rows }: tables.TextTable): HTMLElement[] {
  if (rows.length === 0) return [];
  const cell = (tag: "th" | "td", content: string | number, column: number): HTMLElement =>
    typeof content === "string"
      ? html(tag, column < textColumns ? { class: "text" } : {}, [content])
      : html(tag, { class: "bar" }, [html("i", { style: `width: ${Math.min(100, 100 * content)}%` })]);
  const lines = [headings, ...rows.slice(0, MOST_ROWS)].map((row, line) =>
    html(
      "tr",
      {},
      row.map((content, column) => cell(line === 0 ? "th" : "td", content, column)),
    ),
  );
  return [html("section", {}, [html("h3", {}, [title]), html("table", {}, lines)])];
}

function panel(sections: HTMLElement[]): HTMLElement {
  return html("div", { class: "sections" }, sections);
}

export function summaryPanel(summary: Summary): HTMLElement {
  const { usesTable, pathTable, ranksTable, flowsTable, levelsTable } = tables;
  const usual = [usesTable, ranksTable, pathTable, flowsTable, levelsTable].map((make) => make(summary));
  return panel([...tables.unfinishedTables(summary), ...usual].flatMap(table));
}

export function trafficPanel(summary: Summary): HTMLElement {
  const { matrix, messages } = summary.traffic;
  if (messages === 0) return panel([html("p", { class: "muted" }, ["No message went from one rank to another."])]);
  const most = Math.max(...matrix.map((row) => Math.max(...row)));
  const isLabelled = matrix.length <= MOST_LABELLED_RANKS;
  const heading = (rank: number): HTMLElement => html("th", {}, [isLabelled || rank % 8 === 0 ? String(rank) : ""]);
  const cell = (bytes: number, from: number, to: number): HTMLElement => {
    const heat = Math.sqrt(bytes / most);
    const style =
      bytes > 0 ? `background: rgb(47 111 191 / ${0.1 + 0.9 * heat}); color: ${heat > 0.6 ? "white" : "inherit"}` : "";
    return html("td", { style, title: `rank ${from} to rank ${to}: ${showBytes(bytes)}` }, [
      isLabelled && bytes > 0 ? showBytes(bytes) : "",
    ]);
  };
  const grid = html("table", { class: isLabelled ? "matrix" : "matrix dense" }, [
    html("tr", {}, [html("th"), ...matrix.map((_, rank) => heading(rank))]),
    ...matrix.map((row, from) => html("tr", {}, [heading(from), ...row.map((bytes, to) => cell(bytes, from, to))])),
  ]);
  return panel([
    html("section", {}, [html("h3", {}, ["From the rank of a row to that of a column"]), grid]),
    ...table(tables.trafficTable(summary)),
  ]);
}

export function chartsPanel({ charts }: Summary): HTMLElement {
  return panel(charts.map((chart) => lineChart(chart)));
}

export function forecastPanel(forecast: Forecast): HTMLElement {
  const byCores = forecast.predictions
    .map((each) => ({ ...each, cores: each.ranks * each.threads }))
    .sort((a, b) => a.cores - b.cores);
  const times = byCores.map(({ cores, seconds, efficiency }) => [cores, seconds, seconds * efficiency]);
  const efficiencies = byCores.map(({ cores, efficiency }) => [cores, 100 * efficiency]);
  return panel([
    lineChart(
      { title: "Seconds, simulated", fields: ["cores", "forecast", "perfect scaling"], points: times },
      { x: 2, y: 10 },
    ),
    lineChart({ title: "Efficiency in %, simulated", fields: ["cores", "forecast"], points: efficiencies }, { x: 2 }),
    ...tables.forecastTables(forecast).flatMap(table),
    ...forecast.notes.map((note) => html("p", { class: "muted" }, [note])),
  ]);
}
