/** Products in each element type. */
import { bindKernels, block } from "../../kernels/index.js";
import { printRow } from "../figures.support.js";
import { bestSeconds } from "./timing.js";

/** In real operations a second, of which a complex multiplication and addition has eight. */
function rateOf(side: number, element: "real" | "complex", isSingle: boolean): number {
  const width = element === "real" ? 1 : 2;
  const words = new (isSingle ? Float32Array : Float64Array)(3 * width * side ** 2);
  for (let i = 0; i < words.length; i++) words[i] = Math.random() - 0.5;
  const kernels = bindKernels(words, undefined, element);
  const [a, b, c] = [0, 1, 2].map((index) => block(index * side ** 2, side, side));
  const times = Array.from({ length: 10 }, () => bestSeconds(() => kernels.gemm("NN", -1, a, b, 1, c)));
  return (2 * width ** 2 * side ** 3) / Math.min(...times);
}

export function compareTypes(): void {
  printRow("gemm, side; GFLOP/s", ["double", "float", "complex double", "complex float"]);
  for (const side of [16, 48, 192, 384]) {
    const rates = (["real", "complex"] as const).flatMap((element) =>
      [false, true].map((isSingle) => (rateOf(side, element, isSingle) / 1e9).toFixed(0)),
    );
    printRow(String(side), rates);
  }
}
