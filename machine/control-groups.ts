/** Linux's control groups. A limit on any group above a process binds it too, and schedulers set theirs there. */
import { join, relative } from "node:path";
import { systemText } from "./text.js";

/** mountinfo writes a blank or a backslash in a path as an octal escape. */
function unescaped(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}

/**
 * The folders of this process's group and of those above it, from the top down: in version 1 if that has the
 * `controller`, else in version 2. `root` is where /proc and /sys are found.
 */
export function controlGroups(controller: "cpu" | "memory", root: string): string[] {
  const memberships = systemText(join(root, "proc/self/cgroup"));
  const version1 = new RegExp(`^\\d+:(?:[^:]*,)?${controller}(?:,[^:]*)?:(.*)$`, "m").exec(memberships);
  const group = (version1 ?? /^0::(.*)$/m.exec(memberships))?.[1];
  // A group outside the process's own namespace starts with "/..", and has no folder there.
  if (group === undefined || group.split("/").includes("..")) return [];
  const kind = version1 ? new RegExp(` - cgroup \\S+ (\\S*,)?${controller}(,|$)`) : / - cgroup2 /;
  const mounts = systemText(join(root, "proc/self/mountinfo")).split("\n");
  for (const mount of mounts.filter((line) => kind.test(line)).reverse()) {
    const [, , , mountedGroup, mountPoint] = mount.split(" ").map(unescaped);
    const steps = relative(mountedGroup, group).split("/").filter(Boolean);
    if (steps[0] === "..") continue;
    return Array.from({ length: steps.length + 1 }, (_, depth) => join(root, mountPoint, ...steps.slice(0, depth)));
  }
  return [];
}
