import { openMatrix } from "../../../matrix/structured/named/open.js";
import type { StructuredMatrix } from "../../../matrix/structured/types.js";
import type { Job } from "../../../runtime/index.js";
import { workspaceOf } from "../../blocks/workspace.js";
import { Complaints } from "../../dense/complaints.js";
import type { DenseGiven } from "./given.js";

/** On every thread, or on none. */
export async function openEverywhere(job: Job, { source }: DenseGiven): Promise<StructuredMatrix> {
  const host = { ...workspaceOf(job), isRoot: job.rank === 0 && job.thread === 0 };
  if (source.kind !== "module") return openMatrix(host, source);
  const { openModule } = await import("../../../matrix/structured/module.js");
  return openModule(host, source, {
    share: (facts) => job.broadcast(facts),
    agree: (complaint) => {
      const complaints = new Complaints(job);
      if (complaint) complaints.add(complaint);
      complaints.throwAny(job);
    },
  });
}
