/** The steps of a skeletonization, to and from their stored form. */
import { block } from "../../../kernels/index.js";
import { sumOf } from "../../../matrix/arrays.js";
import type { Heap, Job } from "../../../runtime/index.js";
import { wordAfter } from "../../blocks/views.js";
import { STEP_BLOCKS, STEP_HEADER, type SkeletonRecords, type StepHeader } from "../../store/records/dense.js";
import type { Reader, Writer } from "../../store/types.js";
import { ownerOf } from "./boxes/owners.js";
import { StepProduct } from "./product.js";
import { integersAt, Step, type Sides } from "./step.js";

type StepPiece = SkeletonRecords[`pass ${number}`];

function blocksOf(heap: Heap, step: Step): Float64Array[] {
  const { interpolation, pivot } = step;
  const swaps = block(step.swapsAt, step.redundant, 1);
  const blocks = { interpolation, pivot, coupling0: step.coupling(0), coupling1: step.coupling(1), swaps };
  return STEP_BLOCKS.slice(0, step.sides === 1 ? -2 : undefined).map((name) =>
    heap.words.subarray(blocks[name].at, wordAfter(blocks[name])),
  );
}

function blocksStart({ points }: Step): number {
  return STEP_HEADER.length + Math.ceil(points.length / 2);
}

function encode(heap: Heap, step: Step): StepPiece {
  const blocks = blocksOf(heap, step);
  let at = blocksStart(step);
  const words = new Float64Array(at + sumOf(blocks.map((values) => values.length)));
  words.set(STEP_HEADER.map((name) => step.get(name)));
  integersAt({ words }, STEP_HEADER.length, step.points.length).set(step.points);
  for (let k = 0; k < blocks.length; at += blocks[k++].length) words.set(blocks[k], at);
  return [words];
}

function decode(heap: Heap, [words]: StepPiece): Step {
  const header = Object.fromEntries(STEP_HEADER.map((name, k) => [name, words[k]])) as StepHeader;
  const { redundant, skeleton, near, sides } = header;
  const step = Step.allocate(heap, { redundant, skeleton, near, sides: sides as Sides });
  for (const name of STEP_HEADER) step.set(name, header[name]);
  step.points.set(integersAt({ words }, STEP_HEADER.length, step.points.length));
  let at = blocksStart(step);
  for (const values of blocksOf(heap, step)) values.set(words.subarray(at, (at += values.length)));
  return step;
}

function ownAmong({ rank, ranks }: Job, size: number, places: Int32Array): number[] {
  return Array.from(places.keys()).filter((index) => ownerOf(places[index], size, ranks) === rank);
}

export function saveSteps(job: Job, writer: Writer, { order, colours, passes }: StepProduct): void {
  writer.put("tree", { order, colours, places: passes.map((pass) => pass.places) } satisfies SkeletonRecords["tree"]);
  passes.forEach(({ places, ownAt }, pass) => {
    const own = ownAmong(job, order.length, places);
    writer.putPieces(`pass ${pass}`, own, (index) => encode(job.heap, new Step(job.heap, ownAt[index - own[0]])));
  });
}

export function loadSteps(job: Job, reader: Reader, sides: Sides): StepProduct {
  const { order, colours, places } = reader.get<SkeletonRecords["tree"]>("tree");
  const product = new StepProduct(order, colours, sides);
  places.forEach((passPlaces, pass) => {
    const own = ownAmong(job, order.length, passPlaces);
    const ownAt: number[] = [];
    reader.getPieces<StepPiece>(`pass ${pass}`, own, (index, piece) => {
      ownAt[index - own[0]] = decode(job.heap, piece).at;
    });
    const steps = job.once(() => ownAt).map((at) => new Step(job.heap, at));
    product.append(job, passPlaces, steps);
  });
  return product;
}
