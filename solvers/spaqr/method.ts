import type { SystemMaker } from "../system.js";
import { SpaqrSystem } from "./system.js";

const spaqr: SystemMaker = (job, given, { rung, depth, previous }) =>
  new SpaqrSystem(job, given, { ...rung, depth, previous: previous instanceof SpaqrSystem ? previous : undefined });

export default spaqr;
