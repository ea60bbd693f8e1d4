/** A colour for each flow, the same in every output. The viewer loads this file too. */
import type { FlowSummary } from "../analysis/report.js";
import { Kind, type Recording } from "../model.js";

export const INK = "#1d2433";
export const MUTED = "#667085";
export const GRID = "#eceef2";
export const CRITICAL = "#d92d20";
export const SERIES = [
  "#5b9bd5",
  "#f2a03d",
  "#63b76c",
  "#b58ad1",
  "#4cc3c7",
  "#e8cf4f",
  "#f08fb0",
  "#b98b63",
  "#8f9ff0",
  "#a9cf5a",
  "#f5b48e",
  "#7fb5a0",
];
const OTHERS: Record<string, string> = { handler: "#9aabc9", collective: "#9aabc9", code: "#c9ced6", once: "#aeb5c0" };

export class Colours {
  private readonly ofFlow = new Map<string, string>();

  /** The flows with the most time get the colours that differ most. */
  constructor(
    private readonly recording: Pick<Recording, "spans" | "texts">,
    flows: readonly FlowSummary[],
  ) {
    for (const { flow, kind } of flows) {
      if (!(kind in OTHERS) && !this.ofFlow.has(flow)) this.ofFlow.set(flow, SERIES[this.ofFlow.size % SERIES.length]);
    }
  }

  named(flow: string, kind: string): string {
    return OTHERS[kind] ?? this.ofFlow.get(flow)!;
  }

  of(span: number): string {
    const { spans, texts } = this.recording;
    return this.named(texts[spans.flow[span]], Kind[spans.kind[span]]);
  }
}
