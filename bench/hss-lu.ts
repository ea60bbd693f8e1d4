/** HSS against OpenBLAS's dense LU at n = 20,000, both on all cores. The peer needs 3 GiB, and about a minute. */
import { rounded } from "./figures.support.js";
import { timeSolve, TOEPLITZ_PROBLEMS } from "./hss.support.js";
import { peerOutput, withPeer } from "./peer.support.js";

const SIZE = 20_000;

export default function (): Promise<void> {
  return withPeer("hss-lu", ["openblas", "m"], async (peer) => {
    // The first of ours also pays for starting the threads and compiling the code.
    const ours = [];
    for (const name of TOEPLITZ_PROBLEMS.toReversed()) ours.push({ name, ...(await timeSolve(name, SIZE)) });

    const [peerSeconds, ...about] = peerOutput(peer, [String(SIZE)], ours[0].report.ranks[0].threads).split(" ");
    console.log(`dgesv: ${peerSeconds} s, ${about.join(" ")}`);
    console.table(
      ours.map(({ name, seconds, report }) => ({
        matrix: name,
        seconds: rounded(seconds),
        residual: report.residual.toExponential(1),
        "times faster": Math.round(Number(peerSeconds) / seconds),
      })),
    );
  });
}
