/** Vector fields whose components are polynomials in the coordinates. */

/** In one component of the field, a signed product of coordinates. */
export interface Term {
  readonly component: number;
  readonly sign: number;
  readonly axes: readonly number[];
}

export type Mode = readonly Term[];

function monomials(axes: readonly number[], degree: number): number[][] {
  if (degree === 0) return [[]];
  return [[], ...axes.flatMap((axis, i) => monomials(axes.slice(i), degree - 1).map((rest) => [axis, ...rest]))];
}

/** Each monomial up to `degree`, in each component. */
export function polynomialModes(axes: readonly number[], degree: number, components: number): Mode[] {
  const all = monomials(axes, degree);
  return Array.from({ length: components }, (_, component) => all.map((axes) => [{ component, sign: 1, axes }])).flat();
}

/** The rotations of a displacement whose component i lies along axes[i]. */
export function rotationModes(axes: readonly number[]): Mode[] {
  return axes.flatMap((first, i) =>
    axes.slice(0, i).map((second, j) => [
      { component: i, sign: 1, axes: [second] },
      { component: j, sign: -1, axes: [first] },
    ]),
  );
}
