import { importSystem } from "../../dist/library/problem.js";
import { Cluster } from "../../dist/launcher/cluster.js";
import { after } from "node:test";

const module = new URL("programs/stop-after.js", import.meta.url).href;
let cluster;
after(async () => (await cluster)?.close());

/** Leaves a checkpoint of exactly so many levels. Two ranks write it. */
export async function factorizeUpTo(levels, a, options) {
  cluster ??= Cluster.start({ ranks: 2, threads: 1, hostFirstRank: true });
  const { given } = importSystem(a, options);
  const input = { levels, options: { ...options, coordinates: undefined } };
  await (await cluster).run({ module, input, rootInput: given });
}
