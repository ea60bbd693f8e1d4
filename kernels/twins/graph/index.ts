/** The graph kernels in TypeScript, for machines without a compiler. kernels/c/ explains the methods. */
import type { GraphKernels } from "../../contract/graph.js";
import { contract, extract, match, restrict } from "./coarsen.js";
import { hashRows, labelTwins, listCellEntries, surveyRows } from "./entries.js";
import { minimumDegree } from "./minimum-degree.js";
import { refine } from "./refine.js";
import { search, sweep } from "./search.js";
import { project, split } from "./sides.js";
import { factorSymbolically } from "./symbolic.js";

export const GRAPH_TWINS: GraphKernels = {
  surveyRows,
  hashRows,
  labelTwins,
  listCellEntries,
  match,
  contract,
  extract,
  restrict,
  search,
  sweep,
  project,
  split,
  refine,
  minimumDegree,
  factorSymbolically,
};
