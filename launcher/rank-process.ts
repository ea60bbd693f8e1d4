/** The entry point of a rank that is a child process. Its settings are its one argument. */
import type { Command, RankSettings, Report } from "../runtime/host/protocol.js";
import { Rank } from "../runtime/host/rank.js";
import { removeSocketFolder } from "./socket-folder.js";

export type ChildCommand = Command | { type: "ping" };
export type ChildReport = Report | { type: "pong" };

const settings = JSON.parse(process.argv[2]) as RankSettings;

/** By a signal, since an orderly exit would wait for threads that may be deep in native code. */
function die(signal: NodeJS.Signals): void {
  removeSocketFolder(settings.socketFolder);
  process.kill(process.pid, signal);
}

function send(report: ChildReport): void {
  try {
    process.send!(report, undefined, undefined, () => {}); // If the launcher is gone, "disconnect" follows.
  } catch (error) {
    send({ type: "failed", message: `cannot hand a value to the launcher: ${(error as Error).message}` });
  }
}

// Ctrl-C reaches the whole process group, and what it means is for the launcher to decide.
process.on("SIGINT", () => {});
for (const signal of ["SIGTERM", "SIGHUP"] as const) process.once(signal, () => die(signal));
process.on("disconnect", () => die("SIGKILL"));
if (!process.connected) die("SIGKILL");

try {
  const rank = new Rank(settings, send);
  process.on("message", (command: ChildCommand) => {
    if (command.type === "ping") send({ type: "pong" });
    else rank.obey(command);
  });
} catch (error) {
  send({ type: "failed", message: (error as Error).message });
}
