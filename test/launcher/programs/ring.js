import { readdirSync, readFileSync, readlinkSync } from "node:fs";

/** Each rank talks to the next. Returns how many sockets each rank has, and how many of them are TCP's. Linux only. */
export default function ring(job) {
  job.message("hello", () => {}).send((job.rank + 1) % job.ranks);
  job.join();
  const inodes = readdirSync("/proc/self/fd").flatMap((fd) => {
    try {
      return /^socket:\[(\d+)/.exec(readlinkSync(`/proc/self/fd/${fd}`))?.[1] ?? [];
    } catch {
      return []; // The listing's own descriptor.
    }
  });
  const tcp = readFileSync("/proc/self/net/tcp", "latin1");
  return job.gather({ sockets: inodes.length, tcp: inodes.filter((inode) => tcp.includes(` ${inode} `)).length });
}
