/** The gallery's problems on unstructured meshes. Vertices are drawn at least 1 / n apart. */
import { between, whole, type Parameter, type Settings } from "../parameters.js";
import type { Element } from "./assembler.js";
import { curlCurl, elasticity, flow, waves } from "./elements.js";
import { WALLS, type Mesh, type Point, type Solid } from "./mesh.js";

export interface MeshProblem {
  readonly parameters: Readonly<Record<string, Parameter>>;
  readonly solid: (settings: Settings) => Solid;
  readonly element: (mesh: Mesh, settings: Settings) => Element;
}

/** Wraps the face z = 0 around a cylinder along y, from x = `start` on and through `angle`. The rest stays straight. */
function bent([x, y, z]: Point, start: number, radius: number, angle: number): Point {
  const turn = Math.min(Math.max((x - start) / radius, 0), angle);
  const straight = x - start - turn * radius;
  const [sine, cosine] = [Math.sin(turn), Math.cos(turn)];
  return [(radius + z) * sine + straight * cosine, y, (radius + z) * cosine - straight * sine];
}

const BRACKET: Solid = {
  size: [2.4, 1, 0.2],
  holes: [
    { x: 0.4, y: 0.27, radius: 0.1 },
    { x: 0.4, y: 0.73, radius: 0.1 },
    { x: 1.9, y: 0.5, radius: 0.25 },
  ],
  bend: (point) => bent(point, 0.8, 0.4, Math.PI / 2),
};

/** Meshed as thick as its cells are wide, and then pressed thin. */
function shell(n: number): Solid {
  // Wide cells in too thin a wall would fold over when it is bent.
  const pressed = Math.max(1 / 8, 2 / n);
  return {
    size: [Math.PI, 2, 1 / n],
    holes: [{ x: 1.3, y: 1.1, radius: 0.4 }],
    bend: ([x, y, z]) => bent([x, y, z * pressed], 0, 1, Math.PI),
  };
}

const CUBE_WITH_POST: Solid = { size: [1, 1, 1], holes: [{ x: 0.3, y: 0.35, radius: 0.15 }] };
const CHANNEL: Solid = { size: [3, 1, 1], holes: [{ x: 1, y: 0.45, radius: 0.15 }] };

/** The space around the ball conducts a little, which keeps the gradients out of the null space. */
function conductivity([x, y, z]: Point): number {
  return (x - 0.68) ** 2 + (y - 0.65) ** 2 + (z - 0.5) ** 2 < 0.25 ** 2 ? 1 : 1e-6;
}

export function notNegative(fallback: number): Parameter {
  return { fallback, accepts: (value) => value >= 0 && value <= 1e100, expected: "a number from 0 to 1e100" };
}

const MESH = { n: whole(5), seed: whole(0, 1) };
const ELASTIC = { ...MESH, nu: between(-1, 0.5, 0.3) };

export const MESH_PROBLEMS: Readonly<Record<string, MeshProblem>> = {
  bracket: {
    parameters: ELASTIC,
    solid: () => BRACKET,
    element: (mesh, { nu }) => elasticity(mesh, nu, WALLS.lowX),
  },
  shell: {
    parameters: ELASTIC,
    solid: ({ n }) => shell(n),
    element: (mesh, { nu }) => elasticity(mesh, nu, WALLS.lowY),
  },
  cavity: {
    parameters: { ...MESH, k: notNegative(12), sigma: notNegative(0) },
    solid: () => CUBE_WITH_POST,
    element: (mesh, { k, sigma }) => curlCurl(mesh, (point) => sigma * conductivity(point) - k * k, WALLS.all),
  },
  channel: {
    parameters: { ...MESH, reynolds: notNegative(0) },
    solid: () => CHANNEL,
    element: (mesh, { reynolds }) =>
      flow(mesh, ([, y, z]) => reynolds * 16 * y * (1 - y) * z * (1 - z), WALLS.all & ~WALLS.highX),
  },
  scatterer: {
    parameters: { ...MESH, k: notNegative(25) },
    solid: () => CUBE_WITH_POST,
    element: (mesh, { k }) => waves(mesh, k, WALLS.holes),
  },
};
