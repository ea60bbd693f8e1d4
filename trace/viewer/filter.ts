import { NONE, type Period } from "../model.js";
import type { PageData } from "../page/data.js";

export interface Filter {
  /** A part of a name, the start of a key as in "gemm(3, 0", or "#" and a span's number. */
  query: string;
  /** Texts. */
  hiddenFlows: ReadonlySet<number>;
  period: Pick<Period, "phase" | "level"> | undefined;
  onlyCritical: boolean;
}

export const NO_FILTER: Filter = { query: "", hiddenFlows: new Set(), period: undefined, onlyCritical: false };

function searchFor({ spans, texts, keys }: PageData, query: string): (span: number) => boolean {
  const holding = (part: string): boolean[] => texts.map((text) => text.toLowerCase().includes(part));
  const isHeld = holding(query);
  const number = /^#\d+$/.test(query) ? Number(query.slice(1)) : NONE;
  const [, flow, list, closed] = /^([^(]*)\(([-\d, ]*)(\)?)$/.exec(query) ?? [];
  const isFlow = flow === undefined ? [] : holding(flow.trim());
  const key = (list?.match(/-?\d+/g) ?? []).map(Number);
  const hasKey = (span: number): boolean =>
    (closed ? spans.keyLength[span] === key.length : spans.keyLength[span] >= key.length) &&
    key.every((value, i) => keys[spans.keyAt[span] + i] === value);
  return (span) =>
    isHeld[spans.flow[span]] ||
    (spans.name[span] !== NONE && isHeld[spans.name[span]]) ||
    span === number ||
    (flow !== undefined && isFlow[spans.flow[span]] && hasKey(span));
}

export function matchesOf(data: PageData, filter: Filter, isCritical: Uint8Array): Int32Array | undefined {
  const { hiddenFlows, period, onlyCritical } = filter;
  const query = filter.query.trim().toLowerCase();
  if (query === "" && hiddenFlows.size === 0 && period === undefined && !onlyCritical) return undefined;
  const { flow, phase, level } = data.spans;
  const isFound = query === "" ? undefined : searchFor(data, query);
  const matches = new Int32Array(flow.length);
  let count = 0;
  for (let span = 0; span < flow.length; span++) {
    if (period !== undefined && (phase[span] !== period.phase || level[span] !== period.level)) continue;
    if ((onlyCritical && !isCritical[span]) || hiddenFlows.has(flow[span])) continue;
    if (isFound === undefined || isFound(span)) matches[count++] = span;
  }
  return matches.subarray(0, count);
}
