/** The command that starts a host's agent. Only paths are in it: the job and its secret follow on standard input. */
import { fileURLToPath } from "node:url";
import { COMMAND } from "../system/installation.js";
import { quoted } from "../system/shell.js";

/** Runs in the launcher's own process, without ssh. */
export const LOCAL_HOST = "localhost";
export const NO_NODE = 111;
export const NO_SPANDREL = 112;

export interface SshHost {
  /** As ssh takes it. */
  readonly name: string;
  readonly ranks: number;
  readonly threads?: number;
  /** An IP address, or the name of a network interface. */
  readonly interface?: string;
  /** The ssh program and its options. */
  readonly ssh: readonly string[];
  readonly node?: string;
  readonly spandrel?: string;
  readonly env: Readonly<Record<string, string>>;
}

/** The first value that ssh gets for an option holds, so these come after the user's. */
const SSH_OPTIONS = [
  "BatchMode=yes",
  "ConnectTimeout=4",
  "ServerAliveInterval=10",
  "ServerAliveCountMax=3",
  // What ~/.ssh/config sets up for a host's interactive logins would refuse a command, or fight over ports.
  "RemoteCommand=none",
  "ClearAllForwardings=yes",
];

const START_AGENT = [
  "cd",
  `node=$(command -v "$1" || command -v "$2") || exit ${NO_NODE}`,
  `test -f "$0" || exit ${NO_SPANDREL}`,
  'exec "$node" "$0" agent',
].join("; ");

/** The agent starts in the home folder. The remote shell expands nothing in quotes. */
function fromHome(path: string): string {
  return path.replace(/^~\//, "./");
}

/** In order of preference. A shell that ssh starts often lacks the PATH of a version manager. */
export function nodesOn(host: SshHost): [string, string] {
  return host.node === undefined ? [process.execPath, "node"] : [host.node, host.node];
}

export function spandrelOn(host: SshHost): string {
  return host.spandrel ?? fileURLToPath(COMMAND);
}

export function sshCommand(host: SshHost): string[] {
  const remote = quoted(["exec", "sh", "-c", START_AGENT, ...[spandrelOn(host), ...nodesOn(host)].map(fromHome)]);
  return [...host.ssh, "-T", "-x", ...SSH_OPTIONS.flatMap((option) => ["-o", option]), "--", host.name, remote];
}
