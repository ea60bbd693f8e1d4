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

function run<Name extends string>(job: Job, { name, work, sent, round, task }: Pass<Name>, isUpward: boolean): void {
  const { tree, scratch } = work;
  const parents = (node: number): number[] => (node === ROOT ? [] : [node >> 1]);
  const children = (node: number): number[] => (tree.isLeaf(node) ? [] : childrenOf(node));
  const [predecessors, successors] = isUpward ? [children, parents] : [parents, children];
  const flow: Flow<number> = job.flow(name, {
    keys: tree.nodes,
    indegree: (node) => predecessors(node).length,
    // Depth first, so that a block is used and freed before many more are made.
    priority: (node) => (isUpward ? -levelOf(node) : levelOf(node)),
    place: (node) => (node + 0.5) / 2 ** levelOf(node) - 1,
    name: (node) => `${name} (node ${node}${round === undefined ? "" : `, round ${round}`})`,
    task: (node) => {
      job.trace.level(tree.clusters.depth - levelOf(node));
      task(node);
      scratch.clear();
    },
    fulfill: (node) => {
      for (const to of successors(node)) {
        const child = isUpward ? node : to;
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
  if (isUpward) {
    const { first, end } = tree.ownLeaves;
    const startOf = (thread: number): number => first + Math.ceil(((end - first) * thread) / job.threads);
    for (let leaf = startOf(job.thread); leaf < startOf(job.thread + 1); leaf++) flow.seed(leaf);
  } else if (job.thread === 0 && job.rank === tree.rankOf(ROOT)) flow.seed(ROOT);
  job.join();
  flow.close();
}

/** Children before their parent. */
export function upward<Name extends string>(job: Job, pass: Pass<Name>): void {
  run(job, pass, true);
}

/** A parent before its children. */
export function downward<Name extends string>(job: Job, pass: Pass<Name>): void {
  run(job, pass, false);
}

/** An upward pass whose tasks each give a whole number. Returns their sum over all ranks. */
export function sumUpward<Name extends string>(job: Job, pass: Pass<Name, number>): number {
  const byThread = job.once(() => sharedFloat64(job.threads));
  upward(job, { ...pass, task: (node) => (byThread[job.thread] += pass.task(node)) });
  return job.allReduce(Float64Array.of(sumOf(byThread)), "sum")[0];
}
