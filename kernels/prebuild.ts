/** The last step of `npm run build`, which spares the first run the wait. A missing compiler is not a failure. */
import { prepareAllKernels, prepareKernels } from "./index.js";

const { warning } = await (process.argv.includes("--all") ? prepareAllKernels() : prepareKernels());
if (warning !== undefined) console.warn(warning);
