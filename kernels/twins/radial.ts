import type { Profile, Radial, Words } from "../contract/api.js";
import type { Block } from "../contract/block.js";

const SMALLEST_NORMAL = 2 ** -1022;
/** Beyond it, exp(-t) is no normal number. */
const VANISHING = 708;

function decayed(factor: number, t: number): number {
  return t < VANISHING ? factor * Math.exp(-t) : 0;
}

/** Of q = s^2. */
const PROFILES: Record<Profile, (q: number) => number> = {
  distance: (q) => Math.sqrt(q),
  logarithm: (q) => (q >= SMALLEST_NORMAL ? Math.log(q) : 0),
  inverse: (q) => (q >= SMALLEST_NORMAL ? 1 / Math.sqrt(q) : 0),
  gaussian: (q) => decayed(1, q),
  matern1: (q) => decayed(1, Math.sqrt(q)),
  matern3: (q) => decayed(1 + Math.sqrt(q), Math.sqrt(q)),
  matern5: (q) => decayed(1 + Math.sqrt(q) + q / 3, Math.sqrt(q)),
};

export function radial(
  words: Words,
  { profile, scale, stretch }: Radial,
  targets: Block,
  sources: Block,
  to: Block,
): void {
  const f = PROFILES[profile];
  for (let j = 0; j < to.columns; j++) {
    for (let i = 0; i < to.rows; i++) {
      let q = 0;
      for (let axis = 0; axis < targets.columns; axis++) {
        const gap = words[targets.at + i + axis * targets.stride] - words[sources.at + j + axis * sources.stride];
        q += (stretch * gap) ** 2;
      }
      words[to.at + i + j * to.stride] = scale * f(q);
    }
  }
}
