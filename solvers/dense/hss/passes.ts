/** The two ways through a tree, as flows with a task for each node, on the rank that has the node. */
import { sumOf } from "../../../matrix/arrays.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { Flow, Job } from "../../../runtime/index.js";
import type { Packed, NodeBlocks } from "./node-blocks.js";
import { childrenOf, levelOf, ROOT } from "./tree.js";

export interface Pass<Name extends string, Result = void> {
  readonly name: string;
  readonly work: NodeBlocks<Name>;
  /** A child's blocks of these names cross the edge between it and its parent, in the direction of the pass. */
  readonly sent: readonly Name[];
  /** Where a pass is one of several, to tell its tasks apart. */
  readonly round?: number;
  /** Its temporary blocks are freed when it returns. */
  readonly task: (node: number) => Result;
}

function placeOf(node: number): number {
  return (node + 0.5) / 2 ** levelOf(node) - 1;
}

function run<Name extends string>(
  job: Job,
  { name, work, sent, round, task }: Pass<Name>,
  graph: {
    indegree: (node: number) => number;
    edges: (node: number) => [to: number, child: number][];
    rising: boolean;
  },
  seed: (flow: Flow<number>) => void,
): void {
  const { tree, scratch } = work;
  const flow: Flow<number> = job.flow(name, {
    keys: tree.nodes,
    indegree: graph.indegree,
    // Depth first, so that a block is used and freed before many more are made.
    priority: (node) => (graph.rising ? -levelOf(node) : levelOf(node)),
    place: placeOf,
    name: (node) => `${name} (node ${node}${round === undefined ? "" : `, round ${round}`})`,
    task: (node) => {
      job.trace.level(tree.clusters.depth - levelOf(node));
      task(node);
      scratch.clear();
    },
    fulfill: (node) => {
      for (const [to, child] of graph.edges(node)) {
        if (job.trace.enabled) job.trace.carry(8 * work.wordsIn(child, sent));
        if (tree.rankOf(to) === job.rank) flow.fulfill(to);
        else {
          message.send(tree.rankOf(to), to, child, work.pack(child, sent));
          work.discard(child, sent);
        }
      }
    },
  });
  const message = job.message(name, (to: number, child: number, packed: Packed) => {
    work.unpack(child, packed, sent);
    flow.fulfill(to);
  });
  seed(flow);
  job.join();
  flow.close();
}

/** Children before their parent. */
export function upward<Name extends string>(job: Job, pass: Pass<Name>): void {
  const { tree } = pass.work;
  const { first, end } = tree.ownLeaves;
  const startOf = (thread: number): number => first + Math.ceil(((end - first) * thread) / job.threads);
  run(
    job,
    pass,
    {
      indegree: (node) => (tree.isLeaf(node) ? 0 : 2),
      edges: (node) => (node === ROOT ? [] : [[node >> 1, node]]),
      rising: true,
    },
    (flow) => {
      for (let leaf = startOf(job.thread); leaf < startOf(job.thread + 1); leaf++) flow.seed(leaf);
    },
  );
}

/** A parent before its children. */
export function downward<Name extends string>(job: Job, pass: Pass<Name>): void {
  const { tree } = pass.work;
  run(
    job,
    pass,
    {
      indegree: (node) => (node === ROOT ? 0 : 1),
      edges: (node) => (tree.isLeaf(node) ? [] : childrenOf(node).map((child) => [child, child])),
      rising: false,
    },
    (flow) => {
      if (job.thread === 0 && job.rank === tree.rankOf(ROOT)) flow.seed(ROOT);
    },
  );
}

/** An upward pass whose tasks each give a whole number. Returns their sum over all ranks. */
export function sumUpward<Name extends string>(job: Job, pass: Pass<Name, number>): number {
  const byThread = job.once(() => sharedFloat64(job.threads));
  upward(job, { ...pass, task: (node) => (byThread[job.thread] += pass.task(node)) });
  return job.allReduce(Float64Array.of(sumOf(byThread)), "sum")[0];
}
