/** An HSS matrix and its ULV factors, to and from their stored form. */
import type { Job } from "../../../runtime/index.js";
import { HSS_GENERATORS, ULV_FACTORS, type HssRecords } from "../../store/records/dense.js";
import type { Reader, Writer } from "../../store/types.js";
import { HssMatrix } from "./matrix.js";
import { ClusterTree } from "./tree.js";
import { Ulv } from "./ulv.js";

export function saveUlv(job: Job, writer: Writer, { matrix, factors }: Ulv): void {
  const { tree, symmetric, generators } = matrix;
  const { depth, order } = tree.clusters;
  const own = tree.nodesOf(job.rank);
  writer.put("hss", { depth, order, symmetric } satisfies HssRecords["hss"]);
  writer.putPieces("generators", own, (node): HssRecords["generators"] => generators.pack(node, HSS_GENERATORS));
  writer.putPieces("ulv", own, (node): HssRecords["ulv"] => factors.pack(node, ULV_FACTORS));
}

export function loadUlv(job: Job, reader: Reader): Ulv {
  const { depth, order, symmetric } = reader.get<HssRecords["hss"]>("hss");
  const matrix = new HssMatrix(job, new ClusterTree(job, { depth, order }), symmetric);
  const ulv = new Ulv(job, matrix);
  const own = matrix.tree.nodesOf(job.rank);
  try {
    reader.getPieces<HssRecords["generators"]>("generators", own, (node, parts) =>
      matrix.generators.unpack(node, parts, HSS_GENERATORS),
    );
    reader.getPieces<HssRecords["ulv"]>("ulv", own, (node, parts) => ulv.factors.unpack(node, parts, ULV_FACTORS));
  } catch (error) {
    ulv.release(job);
    throw error;
  }
  return ulv;
}
