/**
 * The order in which a level opens its domains. An element is compressed only once the neighbours of its neighbours are
 * eliminated. In the tree's order nearly half of the elements would wait for that, and in a sweep only a few layers do.
 */
import type { Level } from "./level.js";

/** Breadth first over the rank's own domains, through all components. */
function search(level: Level, start: number): number[] {
  const { firstSide, sideInterface, sideDomain, domains, interfaces } = level.topology;
  const [isFound, isCrossed] = [new Uint8Array(domains), new Uint8Array(interfaces)];
  const queue: number[] = [];
  const find = (domain: number): void => {
    if (!level.isLocal(domain) || isFound[domain]) return;
    isFound[domain] = 1;
    queue.push(domain);
  };
  find(start);
  for (let k = 0, next = level.first; k < level.end - level.first; k++) {
    while (k === queue.length) find(next++);
    for (let side = firstSide[queue[k]], end = firstSide[queue[k] + 1]; side < end; side++) {
      const p = sideInterface[side];
      for (let i = 0; !isCrossed[p] && i < level.sideCount(p); i++) find(sideDomain[level.sideOf(p, i)]);
      isCrossed[p] = 1;
    }
  }
  return queue;
}

/** For the flow that opens the domains. */
export function priorityInSweep(level: Level): (domain: number) => number {
  if (!level.sparsified || level.first === level.end) return (domain) => -domain;
  const position = new Int32Array(level.topology.domains);
  search(level, search(level, level.first).at(-1)!).forEach((domain, k) => (position[domain] = k));
  return (domain) => -position[domain];
}
