/** What a region learns from the bisections above it. */
export interface Advice {
  /**
   * Sweeps go alone for this many levels, as long as their separators weigh at most `trustedWeight`. If it is negative,
   * the multilevel method goes alone.
   */
  readonly trustedLevels: number;
  readonly trustedWeight: number;
}

export const NO_ADVICE: Advice = { trustedLevels: 0, trustedWeight: 0 };

/** The advice for each node of a tree, with two numbers a node. */
export class AdviceTable {
  constructor(private readonly data: Int32Array) {}

  get(node: number): Advice {
    return { trustedLevels: this.data[2 * node], trustedWeight: this.data[2 * node + 1] };
  }

  setHalves(node: number, { trustedLevels, trustedWeight }: Advice): void {
    this.data.set([trustedLevels, trustedWeight, trustedLevels, trustedWeight], 4 * node);
  }
}
