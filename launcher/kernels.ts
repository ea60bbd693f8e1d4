import { prepareKernels } from "../kernels/index.js";
import { InputError } from "../matrix/errors.js";

/** Builds the native kernels before any rank looks for them. Returns what the user should be warned of. */
export async function readyKernels(): Promise<string[]> {
  try {
    const { warning } = await prepareKernels();
    return warning === undefined ? [] : [warning];
  } catch (error) {
    // The environment asks for a set of kernels that is not to be had.
    throw error instanceof RangeError ? new InputError(error.message) : error;
  }
}
