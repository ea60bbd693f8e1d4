/** Draws a DAG in layers, and orders each by the mean position of neighbours (Sugiyama, Tagawa and Toda, 1981). */
export type Link = readonly [from: number, to: number];

const SWEEPS = 4;

/** Nodes are numbered so that links go upward. A row is fractional: each layer is centred on 0. */
export function arrange(count: number, links: readonly Link[]): { layer: number[]; row: number[] } {
  const nodes = Array.from({ length: count }, (_, node) => node);
  const [before, after] = [nodes.map((): number[] => []), nodes.map((): number[] => [])];
  for (const [from, to] of links) {
    before[to].push(from);
    after[from].push(to);
  }
  const layer = nodes.map(() => 0);
  for (const node of nodes) for (const next of after[node]) layer[next] = Math.max(layer[next], layer[node] + 1);
  // A source stands just before its first use, which shortens its links.
  for (const node of nodes) {
    if (before[node].length === 0 && after[node].length > 0)
      layer[node] = Math.min(...after[node].map((next) => layer[next])) - 1;
  }

  const layers: number[][] = [];
  for (const node of nodes) (layers[layer[node]] ??= []).push(node);
  const row = nodes.map(() => 0);
  const settle = (members: number[]): void => members.forEach((node, i) => (row[node] = i - (members.length - 1) / 2));
  layers.forEach(settle);
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const [order, fixed] = sweep % 2 === 0 ? [layers, before] : [layers.toReversed(), after];
    for (const members of order) {
      for (const node of members) {
        if (fixed[node].length > 0)
          row[node] = fixed[node].reduce((sum, other) => sum + row[other], 0) / fixed[node].length;
      }
      settle(members.sort((a, b) => row[a] - row[b]));
    }
  }
  return { layer, row };
}
