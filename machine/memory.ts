/** How much memory this process may use. */
import { totalmem } from "node:os";
import { join } from "node:path";
import { controlGroups } from "./control-groups.js";
import { systemText } from "./text.js";

export interface MemoryLimit {
  readonly bytes: number;
  /** The folder of the control group that sets it. Without one, it is all the memory of the host. */
  readonly group?: string;
}

/** Only past these is a process killed. memory.high and memory.soft_limit_in_bytes merely make it give up pages. */
function hardLimitsOf(group: string, isOwn: boolean): number[] {
  const read = (name: string): string => systemText(join(group, `memory.${name}`));
  if (!isOwn && read("use_hierarchy") === "0") return [];
  // Version 1 also tells the least limit of the groups above, which a container cannot see.
  const inherited = isOwn ? /^hierarchical_memory_limit (\d+)/m.exec(read("stat"))?.[1] : undefined;
  return [read("max"), read("limit_in_bytes"), inherited].map(Number).filter((bytes) => bytes > 0);
}

/** Not Node's `constrainedMemory`, which reads the process's own group alone, and takes soft limits for hard. */
export function memoryLimit(root = "/"): MemoryLimit {
  const groups = controlGroups("memory", root);
  return groups
    .flatMap((group) => hardLimitsOf(group, group === groups.at(-1)).map((bytes) => ({ bytes, group })))
    .reduce<MemoryLimit>((least, limit) => (limit.bytes < least.bytes ? limit : least), { bytes: totalmem() });
}

/** To end a message about a lack of memory. It is empty where the host's memory is the limit. */
export function adviceOn({ bytes, group }: MemoryLimit): string {
  if (group === undefined) return "";
  const limit = `${Math.round(bytes / 2 ** 20)} MiB`;
  return `. The control group ${group} allows ${limit}: ask the scheduler, or the container's engine, for more`;
}
