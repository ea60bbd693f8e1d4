/** What a user should know of an answer that was accepted. */

/** Of several of one kind, only that with the largest figure is told. */
export interface Caveat {
  readonly kind: string;
  readonly figure: number;
  readonly text: string;
}

export function brief(figure: number): string {
  return figure.toExponential(1);
}

export function plainCaveat(text: string): Caveat {
  return { kind: text, figure: 0, text };
}

export const UNEVEN: Caveat = plainCaveat(
  "the residual is that of the largest equations; some of much smaller scale are not satisfied",
);

export function warningsOf(caveats: readonly Caveat[]): string[] {
  const worst = new Map<string, Caveat>();
  for (const caveat of caveats) {
    if (caveat.figure > (worst.get(caveat.kind)?.figure ?? -1)) worst.set(caveat.kind, caveat);
  }
  return [...worst.values()].map(({ text }) => text);
}
