/** A level cut down to some of its domains. What is left is numbered anew, in the same order. */
import { sharedInt32 } from "../../matrix/shared.js";
import { SetsBuilder } from "../graph/sets.js";
import { tabulate, type InterfaceLevel } from "./interfaces.js";

/** The new number of what was left out. */
export const ELSEWHERE = -2;

/** Some of the domains or the interfaces of a level. */
export interface Selection {
  /** By new number, the one in the whole level. */
  readonly numbers: Int32Array;
  /** The reverse. */
  readonly indexOf: Int32Array;
}

export function select(isChosen: Uint8Array): Selection {
  const indexOf = new Int32Array(isChosen.length);
  let count = 0;
  for (let i = 0; i < isChosen.length; i++) indexOf[i] = isChosen[i] === 0 ? ELSEWHERE : count++;
  const numbers = sharedInt32(count);
  for (let i = 0; i < isChosen.length; i++) if (isChosen[i] !== 0) numbers[indexOf[i]] = i;
  return { numbers, indexOf };
}

/** In shared memory. */
export function pick(values: Int32Array, numbers: Int32Array): Int32Array {
  const picked = sharedInt32(numbers.length);
  for (let i = 0; i < numbers.length; i++) picked[i] = values[numbers[i]];
  return picked;
}

/** 1 for each interface of the marked domains. */
export function interfacesOf(level: InterfaceLevel, domains: Uint8Array): Uint8Array {
  const { sideInterface, sideDomain } = level;
  const marks = new Uint8Array(level.interfaces);
  for (let side = 0; side < sideDomain.length; side++) marks[sideInterface[side]] |= domains[sideDomain[side]];
  return marks;
}

/** 1 for each domain that has one of the marked interfaces. */
export function domainsAround(level: InterfaceLevel, interfaces: Uint8Array): Uint8Array {
  const { sideInterface, sideDomain } = level;
  const marks = new Uint8Array(level.domains);
  for (let side = 0; side < sideDomain.length; side++) marks[sideDomain[side]] |= interfaces[sideInterface[side]];
  return marks;
}

/** `interfaces` includes all those of `domains`, and each keeps only its sides in these. Parents are not renumbered. */
export function restrict(level: InterfaceLevel, domains: Selection, interfaces: Int32Array): InterfaceLevel {
  if (domains.numbers.length === level.domains) return level;
  const { sidesOf, sideDomain } = level;
  const domainsOf = new SetsBuilder(interfaces.length);
  for (const p of interfaces) {
    for (let i = sidesOf.start[p]; i < sidesOf.start[p + 1]; i++) {
      const domain = domains.indexOf[sideDomain[sidesOf.items[i]]];
      if (domain !== ELSEWHERE) domainsOf.add(domain);
    }
    domainsOf.close();
  }
  const order = interfaces.map((_, p) => p);
  return tabulate(domains.numbers.length, domainsOf, order, pick(level.parent, interfaces));
}
