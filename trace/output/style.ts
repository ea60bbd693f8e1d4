import { CRITICAL, GRID, INK, MUTED } from "../page/colours.js";

/** The viewer's style sheet. */
export const STYLE = `
:root { --ink: ${INK}; --muted: ${MUTED}; --line: #dfe3ea; --accent: #2f6fbf; --critical: ${CRITICAL}; }
* { box-sizing: border-box; }
body {
  margin: 0; padding: 12px 16px; height: 100vh; min-height: 680px; display: flex; flex-direction: column; gap: 10px;
  font: 13px/1.4 system-ui, sans-serif; color: var(--ink); background: #f4f6f9;
}
h1, h2, h3, p { margin: 0; }
h2 { font-size: 15px; overflow-wrap: anywhere; }
h3 { font-size: 13px; margin-bottom: 6px; overflow-wrap: anywhere; }
.muted, .loading, small, dt, th, #headline { color: var(--muted); }
button, input, select { font: inherit; color: inherit; background: white; border: 1px solid var(--line); border-radius: 5px; padding: 3px 9px; }
button { cursor: pointer; }
button:hover { background: #eef2f8; }
input[type="search"] { width: 270px; }
input[type="number"] { width: 56px; }
.swatch { display: inline-block; flex: none; width: 10px; height: 10px; border-radius: 2px; margin-right: 6px; }
.swatch.critical { height: 3px; width: 14px; vertical-align: middle; background: var(--critical); }

header { display: flex; align-items: baseline; gap: 24px; white-space: nowrap; }
h1 { flex: 1; font: 600 14px ui-monospace, monospace; overflow: hidden; text-overflow: ellipsis; }
.verdict { padding: 8px 12px; border-left: 4px solid var(--accent); border-radius: 4px; background: #e6eefa; overflow-wrap: anywhere; }
.verdict.failed { border-color: var(--critical); background: #fbe9e9; }
.card, .tabs, aside { background: white; border: 1px solid var(--line); border-radius: 8px; }
.toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; padding: 8px 10px; }
.toolbar label { display: flex; align-items: center; gap: 5px; }
.hint { margin-left: auto; }
.legend { display: flex; flex-wrap: wrap; gap: 0 4px; padding: 4px 6px 7px; font-size: 12px; }
.legend > * { border: none; padding: 1px 5px; }
.legend [aria-pressed="false"] { opacity: 0.35; text-decoration: line-through; }

.timeline { position: relative; margin-right: 10px; }
canvas { display: block; width: 100%; cursor: crosshair; outline: none; touch-action: none; }
.tip { position: absolute; z-index: 1; padding: 3px 8px; border-radius: 4px; color: white; background: var(--ink); white-space: nowrap; pointer-events: none; }

main { flex: 1; min-height: 0; display: flex; gap: 10px; }
.tabs { flex: 1; min-width: 0; display: flex; flex-direction: column; }
nav { padding: 0 6px; border-bottom: 1px solid var(--line); }
nav button { border: none; border-radius: 0; padding: 8px 12px; color: var(--muted); }
nav [aria-selected="true"] { color: var(--ink); font-weight: 600; box-shadow: inset 0 -2px var(--accent); }
.panel { flex: 1; min-height: 0; overflow: auto; }
.sections { display: flex; flex-wrap: wrap; gap: 18px 32px; padding: 12px 14px; }
section { flex: 1 1 460px; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 6px; text-align: right; white-space: nowrap; font-weight: normal; }
td { border-top: 1px solid #f0f2f5; }
.text { text-align: left; white-space: normal; overflow-wrap: anywhere; min-width: 76px; }
.bar { width: 90px; min-width: 60px; }
.bar i { display: block; height: 9px; border-radius: 2px; background: var(--accent); }
.matrix { width: auto; }
.matrix th, .matrix td { text-align: center; }
.matrix td { width: 76px; height: 44px; border: 2px solid white; background: #f4f6f9; }
.matrix.dense { width: 460px; table-layout: fixed; font-size: 10px; line-height: 0; }
.matrix.dense th, .matrix.dense td { width: auto; height: 7px; padding: 0; border: none; }
.matrix.dense tr:first-child th { height: 16px; }
.matrix.dense th:first-child { width: 22px; }
.chart { display: block; width: 100%; max-width: 500px; font-size: 11px; fill: var(--muted); }
.grid { stroke: ${GRID}; }

.graph-view { height: 100%; display: flex; flex-direction: column; }
.graph { flex: 1; min-height: 0; cursor: grab; user-select: none; touch-action: none; }
.graph svg { display: block; width: 100%; height: 100%; }
.node { cursor: pointer; font-size: 12px; text-anchor: middle; fill: var(--ink); }
.node .small { font-size: 10px; opacity: 0.75; }
.edge { fill: none; stroke: #a3abb9; }
.edge.crossing { stroke-dasharray: 4 3; }
.edge.critical { stroke: var(--critical); stroke-width: 2; }

aside { width: 340px; flex: none; padding: 12px 14px; overflow: auto; }
aside h3 { margin: 10px 0 2px; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 1px 12px; margin: 8px 0; }
dd { margin: 0; overflow-wrap: anywhere; }
.steps { display: flex; gap: 8px; }
.link { display: flex; align-items: center; width: 100%; padding: 1px 2px; border: none; text-align: left; white-space: nowrap; }
.link span { flex: 1; overflow: hidden; text-overflow: ellipsis; }
`;
