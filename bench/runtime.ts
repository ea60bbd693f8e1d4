/** What the runtime costs: a task, a collective, a message and an allocation. Each figure is a median of five runs. */
import { Cluster } from "../launcher/job/cluster.js";
import { median, printRow } from "./figures.support.js";
import { CALLS, WIDTH, type Stencil } from "./runtime.programs.js";

const PROGRAMS = new URL("./runtime.programs.js", import.meta.url).href;
const RUNS = 5;
const ROWS = 10_000;

async function medianOfRuns(measure: () => Promise<number>): Promise<number> {
  const samples: number[] = [];
  for (let run = 0; run < RUNS; run++) samples.push(await measure());
  return median(samples);
}

async function seconds(cluster: Cluster, name: string, input: unknown): Promise<number> {
  return (await cluster.run<number>({ module: PROGRAMS, name, input })).value;
}

/** A row of the table: what `measure` finds on each cluster, in microseconds. */
async function microseconds(
  label: string,
  clusters: Cluster[],
  measure: (cluster: Cluster) => Promise<number>,
): Promise<void> {
  const cells: string[] = [];
  for (const cluster of clusters) cells.push((1e6 * (await medianOfRuns(() => measure(cluster)))).toFixed(2));
  printRow(`${label}, µs`, cells);
}

function mappingName(isCyclic: boolean): string {
  return isCyclic ? "cyclic" : "blocked";
}

async function efficiency(cluster: Cluster, taskMicroseconds: number, isCyclic: boolean): Promise<void> {
  const perTask = async (name: string, shape: Stencil): Promise<number> =>
    (await seconds(cluster, name, shape)) / (shape.rows * WIDTH);
  const probe: Stencil = { rows: 500, steps: 1000, isDense: true, isCyclic };
  const secondsPerStep = (await medianOfRuns(() => perTask("plainLoop", probe))) / probe.steps;
  const steps = Math.round((1e-6 * taskMicroseconds) / secondsPerStep);
  const speedup = await medianOfRuns(
    async () =>
      (await perTask("plainLoop", { ...probe, steps })) / (await perTask("stencil", { ...probe, steps, rows: ROWS })),
  );
  printRow(`efficiency, tasks of ${taskMicroseconds} µs, ${mappingName(isCyclic)}`, [
    "",
    `${((100 * speedup) / cluster.threads).toFixed(0)} %`,
  ]);
}

export default async function runtime(): Promise<void> {
  const layouts = [
    { ranks: 1, threads: 1 },
    { ranks: 1, threads: 2 },
    { ranks: 2, threads: 1 },
  ];
  const clusters = await Promise.all(layouts.map((layout) => Cluster.start({ ...layout, hostFirstRank: false })));
  const [single, threaded, pair] = clusters;
  printRow(
    "ranks x threads",
    layouts.map(({ ranks, threads }) => `${ranks} x ${threads}`),
  );

  for (const [isDense, isCyclic] of [
    [true, false],
    [true, true],
    [false, true],
  ]) {
    const shape: Stencil = { rows: ROWS, steps: 0, isDense, isCyclic };
    const label = `empty task, ${isDense ? "dense" : "hashed"} keys, ${mappingName(isCyclic)}`;
    await microseconds(
      label,
      [single, threaded],
      async (cluster) => (await seconds(cluster, "stencil", shape)) / (ROWS * WIDTH),
    );
  }
  await efficiency(threaded, 1, false);
  await efficiency(threaded, 1, true);
  await efficiency(threaded, 10, true);
  await microseconds("allocate and free", [single, threaded], (cluster) => seconds(cluster, "churn", 200_000));
  for (const name of CALLS) {
    await microseconds(name, clusters, (cluster) =>
      seconds(cluster, "call", { name, repeats: cluster === pair ? 400 : 10_000 }),
    );
  }

  for (const [count, words] of [
    [50_000, 8],
    [10_000, 1024],
    [100, 2 ** 17],
  ]) {
    const each = await medianOfRuns(() => seconds(pair, "flood", { count, words }));
    const rate = `${Math.round(1 / each)} a second, ${((8 * words) / each / 1e9).toFixed(2)} GB/s`;
    console.log(`messages of ${8 * words} bytes between two ranks: ${rate}`);
  }
  await Promise.all(clusters.map((cluster) => cluster.close()));
}
