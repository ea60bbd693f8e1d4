/** What a random numbering of the unknowns costs 16 ranks in memory, for a file with coordinates. */
import { join } from "node:path";
import { writeMarket } from "../matrix/files/write.js";
import { buildProblem } from "../matrix/gallery/index.js";
import { randomNormal } from "../matrix/random.js";
import { fromTriplets } from "../matrix/sparse.js";
import { timeSolve, writeProblem } from "./command.support.js";
import { markdownTable } from "./figures.support.js";
import { withFolder } from "./folder.support.js";

async function writeShuffled(problem: string, folder: string): ReturnType<typeof writeProblem> {
  const { matrix: a, coordinates } = buildProblem(`gallery:${problem}`);
  const keys = randomNormal(a.rows, 1);
  const numberOf = Int32Array.from(keys.keys()).sort((i, j) => keys[i] - keys[j]);
  const rowIndex = new Int32Array(a.values.length);
  for (let row = 0; row < a.rows; row++) rowIndex.fill(numberOf[row], a.rowStart[row], a.rowStart[row + 1]);
  const values = new Float64Array(coordinates!.values.length);
  coordinates!.values.forEach((x, k) => (values[k - (k % a.rows) + numberOf[k % a.rows]] = x));

  const paths = { matrix: join(folder, "shuffled.mtx"), coordinates: join(folder, "shuffled.xyz.mtx") };
  await writeMarket(
    paths.matrix,
    fromTriplets(
      a.rows,
      a.columns,
      rowIndex,
      a.columnIndex.map((j) => numberOf[j]),
      a.values,
    ),
  );
  await writeMarket(paths.coordinates, { ...coordinates!, values });
  return paths;
}

export default function (): Promise<void> {
  return withFolder(async (folder) => {
    const rows = [];
    for (const problem of ["poisson2d,n=1400", "poisson3d,n=100"]) {
      const peaks: number[] = [];
      for (const write of [writeProblem, writeShuffled]) {
        const { matrix, coordinates } = await write(problem, folder);
        peaks.push(
          (await timeSolve([matrix, "--coords", coordinates, "--ranks", "16", "--threads", "1"])).bytes / 2 ** 20,
        );
      }
      rows.push({
        problem: problem.replace(",", ", "),
        "MiB in order": peaks[0].toFixed(0),
        "MiB at random": peaks[1].toFixed(0),
        ratio: (peaks[1] / peaks[0]).toFixed(2),
      });
    }
    console.log(markdownTable(rows));
  });
}
