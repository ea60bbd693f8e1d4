import type { Job } from "../../runtime/index.js";

/** The threads that work on a dissection together. */
export type Loop = Pick<Job, "threads" | "once" | "forEach">;

/** An undirected graph: every edge is listed at both of its ends. Loops may be listed too, and mean nothing. */
export interface Graph {
  readonly vertices: number;
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
  /** How many unknowns each vertex stands for; one if absent. */
  readonly weights?: Int32Array;
}

/**
 * A nested dissection, in shared memory. Its top is a perfect binary tree, numbered from the root 1 with children
 * 2t and 2t + 1, whose 2^depth leaves are the cells. Any node may be empty.
 */
export interface Dissection {
  readonly depth: number;
  /** The vertices in postorder: a node's left subtree, its right subtree, then its own. */
  readonly order: Int32Array;
  /** Node t owns order[begin[t], end[t]): its separator, or all of a cell. No edge joins unrelated nodes. */
  readonly begin: Int32Array;
  readonly end: Int32Array;
  /** Within a cell, `order` keeps fill low, and 1 marks each position where a group of pivots begins. */
  readonly startsFront: Uint8Array;
}
