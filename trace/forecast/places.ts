/** Gives every task and handler a place, where the program gave it none. */
import type { Groups } from "../groups.js";
import { Kind, NONE, type Recording, StageKind } from "../model.js";

export function findPlaces({ spans, edges, stages, keys, ranks }: Recording, ofStage: Groups): Float64Array {
  const places = Float64Array.from(spans.place);
  const kindOf = (span: number): Kind => spans.kind[span];
  /** The same share of the way through a span's own rank, so that a task stays with those that it was with. */
  const onOwnRank = (span: number, share: number): number => (stages.rank[spans.stage[span]] + share) / ranks;

  const firstOfKey = (span: number): number => (spans.keyLength[span] > 0 ? keys[spans.keyAt[span]] : 0);

  const source = new Int32Array(places.length).fill(NONE);
  for (let edge = edges.to.length - 1; edge >= 0; edge--) {
    if (kindOf(edges.from[edge]) <= Kind.handler) source[edges.to[edge]] = edges.from[edge];
  }

  // Items, and tasks that no other starts, lie evenly in the order of their keys.
  for (let stage = 0; stage < stages.kind.length; stage++) {
    if ((stages.kind[stage] as StageKind) < StageKind.loop) continue;
    const roots = ofStage.of(stage).filter((span) => source[span] === NONE);
    roots.sort((a, b) => firstOfKey(a) - firstOfKey(b) || a - b);
    roots.forEach((span, i) => {
      if (Number.isNaN(places[span])) places[span] = onOwnRank(span, (i + 0.5) / roots.length);
    });
  }
  for (let span = 0; span < places.length; span++) {
    if (!Number.isNaN(places[span])) continue;
    places[span] = onOwnRank(span, source[span] === NONE ? 0 : (places[source[span]] * ranks) % 1);
  }

  // A handler runs where the task that it fulfills does.
  for (let edge = 0; edge < edges.to.length; edge++) {
    if (kindOf(edges.from[edge]) === Kind.handler) places[edges.from[edge]] = places[edges.to[edge]];
  }
  return places;
}
