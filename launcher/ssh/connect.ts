/** One ssh connection to a host. It carries all that the launcher and the agent say, and its end is their sign to stop. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { Host } from "../remote/host.js";
import { NO_NODE, NO_SPANDREL, nodesOn, spandrelOn, type SshHost, sshCommand } from "./command.js";

const SSH_FAILED = 255;
/** ssh has one exit code for all its failures. To repeat these is in vain, and may lock the account. */
const LASTING_FAILURE = /Permission denied \(|Host key verification failed|Bad configuration option|^usage: /;
const LINES_QUOTED = 8;
/** A connection that ssh keeps for reuse may hold the streams open, so their end is not waited for. */
const LAST_WORDS_MILLISECONDS = 200;

function explainFailedStart(config: SshHost, code: number | null, said: readonly string[]): string {
  const words = said.slice(-LINES_QUOTED).join(" ") || "no message";
  switch (code) {
    case NO_NODE:
      return `Node was not found as ${[...new Set(nodesOn(config))].join(" or ")}; install it, or give its path as "node" in the config`;
    case NO_SPANDREL:
      return `spandrel was not found at ${spandrelOn(config)}; install it, or give its path as "spandrel" in the config`;
    case SSH_FAILED:
      return `it cannot be reached (${words}); "ssh ${config.name}" must work without a prompt`;
    default:
      return `spandrel did not start there (${words}); it needs Node 20 or later, and the launcher's version of spandrel`;
  }
}

export function connect(config: SshHost): Host {
  const [program, ...args] = sshCommand(config);
  const ssh = spawn(program, args);
  const host = new Host({
    write: (bytes) => ssh.stdin.write(bytes),
    release() {
      ssh.kill("SIGKILL");
      for (const stream of [ssh.stdin, ssh.stdout, ssh.stderr]) stream.destroy();
    },
  });
  host.name = config.name;

  // What comes before the greeting is a banner, or else explains a failure.
  const said: string[] = [];
  createInterface({ input: ssh.stderr }).on("line", (line) => {
    if (host.hello !== undefined) console.error(`[${config.name}] ${line}`);
    else if (line.trim() !== "") said.push(line.trim());
  });
  ssh.stdout.on("data", (bytes: Buffer) => host.feed(bytes));
  ssh.stdin.on("error", () => {}); // "exit" follows.
  ssh.on("error", (error) => host.refuse(`${program} could not be run (${error.message})`));
  ssh.on("exit", (code, signal) => {
    void Promise.race([once(ssh, "close"), sleep(LAST_WORDS_MILLISECONDS, undefined, { ref: false })]).then(() => {
      const mayPass = code === SSH_FAILED && !said.some((line) => LASTING_FAILURE.test(line));
      if (host.hello !== undefined || signal !== null) host.lose("the connection to the host was closed");
      else if (mayPass) host.lose(explainFailedStart(config, code, said));
      else host.refuse(explainFailedStart(config, code, said));
    });
  });
  return host;
}
