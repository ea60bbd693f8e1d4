import { prepareKernels } from "../../kernels/index.js";
import { Leftovers } from "./leftovers.js";

/** `prepareKernels`, which leaves no work folder however this process ends. */
export async function prepareKernelsGuarded(): ReturnType<typeof prepareKernels> {
  const work = new Leftovers();
  try {
    return await prepareKernels((folder) => work.add(folder));
  } finally {
    work.remove();
  }
}
