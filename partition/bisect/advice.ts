import { sharedInt32 } from "../../matrix/shared.js";

/** What a region learns from the bisections above it. */
export interface Advice {
  /** False once the coordinates have failed. */
  readonly useCoordinates: boolean;
  /** For this many levels, a sweep's separator is taken unchallenged if it weighs at most `trustedWeight`. */
  readonly trustedLevels: number;
  readonly trustedWeight: number;
}

export const NO_TRUST: Advice = { useCoordinates: false, trustedLevels: 0, trustedWeight: 0 };

/** The advice for each node of a tree, in shared memory. It starts out as: use the coordinates. */
export class AdviceTable {
  constructor(private readonly data: Int32Array) {}

  static allocate(nodes: number): Int32Array {
    return sharedInt32(3 * nodes);
  }

  get(node: number): Advice {
    const data = this.data;
    return {
      useCoordinates: data[3 * node] === 0,
      trustedLevels: data[3 * node + 1],
      trustedWeight: data[3 * node + 2],
    };
  }

  set(node: number, { useCoordinates, trustedLevels, trustedWeight }: Advice): void {
    this.data.set([useCoordinates ? 0 : 1, trustedLevels, trustedWeight], 3 * node);
  }
}
