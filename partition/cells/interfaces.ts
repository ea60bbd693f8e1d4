/**
 * Interfaces and their merging. The domains of level 0 are the cells, and domains 2d and 2d + 1 form domain d of the
 * next level. An interface is all unknowns that the same domains share. Once a single domain is left of those, it is
 * that domain's interior.
 */
import { sharedInt32 } from "../../matrix/shared.js";
import { numberSets, pickSets, positionsByKey, SetsBuilder, sharedCopy, sizeOf, type Sets } from "../graph/sets.js";

/** The parent of an interface that the next level eliminates. */
export const INTERIOR = -1;

/**
 * A side is an interface as one of its domains sees it. Interfaces are numbered in the order of their parents, the
 * interior ones first, so that a domain's unknowns keep their order from level to level.
 */
export interface InterfaceLevel {
  readonly domains: number;
  readonly interfaces: number;
  /** Domain d has the sides from firstSide[d] up to firstSide[d + 1], in the order of their interfaces. */
  readonly firstSide: Int32Array;
  readonly sideInterface: Int32Array;
  readonly sideDomain: Int32Array;
  /** The sides of each interface, in the order of their domains. */
  readonly sidesOf: Sets;
  readonly parent: Int32Array;
}

/** The different sets of two or more items, and which of them each given set is: -1 for a smaller one. */
function distinctShared(sets: Sets): { distinct: Sets; indexOf: Int32Array } {
  const { numberOf, first } = numberSets(sets);
  let count = 0;
  const indices = first.map((s) => (sizeOf(sets, s) < 2 ? -1 : count++));
  const shared = first.filter((_, number) => indices[number] >= 0);
  return { distinct: pickSets(sets, shared), indexOf: numberOf.map((number) => indices[number]) };
}

function mergedDomains(sets: Sets): Sets {
  const merged = new SetsBuilder(sets.count);
  for (let s = 0; s < sets.count; s++) {
    for (let i = sets.start[s], last = -1; i < sets.start[s + 1]; i++) {
      if (sets.items[i] >> 1 !== last) merged.add((last = sets.items[i] >> 1));
    }
    merged.close();
  }
  return merged;
}

/** `order` lists the sets of `domainsOf` by their final numbers. */
export function tabulate(domains: number, domainsOf: Sets, order: Int32Array, parent: Int32Array): InterfaceLevel {
  const sideCount = domainsOf.start[domainsOf.count];
  const firstSide = sharedInt32(domains + 1);
  for (let i = 0; i < sideCount; i++) firstSide[domainsOf.items[i] + 1]++;
  for (let d = 0; d < domains; d++) firstSide[d + 1] += firstSide[d];

  const nextSide = firstSide.slice();
  const sideInterface = sharedInt32(sideCount);
  const sideDomain = sharedInt32(sideCount);
  const sidesOf = { count: order.length, start: sharedInt32(order.length + 1), items: sharedInt32(sideCount) };
  order.forEach((set, p) => {
    for (let i = 0; i < sizeOf(domainsOf, set); i++) {
      const domain = domainsOf.items[domainsOf.start[set] + i];
      const side = nextSide[domain]++;
      sideInterface[side] = p;
      sideDomain[side] = domain;
      sidesOf.items[sidesOf.start[p] + i] = side;
    }
    sidesOf.start[p + 1] = sidesOf.start[p] + sizeOf(domainsOf, set);
  });
  const parentInOrder = sharedCopy(order.map((set) => parent[set]));
  return { domains, interfaces: order.length, firstSide, sideInterface, sideDomain, sidesOf, parent: parentInOrder };
}

/**
 * The levels from `domains` domains up to a single one, for items that are each shared by a set of those domains,
 * and the interface of every item.
 */
export function buildInterfaces(domains: number, sharers: Sets): { levels: InterfaceLevel[]; interfaceOf: Int32Array } {
  const { distinct, indexOf } = distinctShared(sharers);
  const { levels, interfaceOf: parent } =
    domains > 1
      ? buildInterfaces(domains / 2, mergedDomains(distinct))
      : { levels: [], interfaceOf: new Int32Array(0) };
  const parentCount = levels[0]?.interfaces ?? 0;
  const order = positionsByKey(
    parent.map((p) => p - INTERIOR),
    parentCount + 1,
  ).items;
  const numberOf = new Int32Array(order.length);
  order.forEach((set, p) => (numberOf[set] = p));
  return {
    levels: [tabulate(domains, distinct, order, parent), ...levels],
    interfaceOf: indexOf.map((set) => (set < 0 ? INTERIOR : numberOf[set])),
  };
}
