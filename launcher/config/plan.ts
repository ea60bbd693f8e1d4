/** What a config comes to: its hosts, and the command line of its job. */
import { homedir } from "node:os";
import { LOCAL_HOST, sshCommand, type SshHost } from "../ssh/command.js";
import { fileIn } from "../system/named-file.js";
import { quoted } from "../system/shell.js";
import { hostsOf, LAYOUT_KEYS, type Config, type FlagValue } from "./schema.js";

export interface Plan {
  readonly hosts: readonly SshHost[];
  readonly command: "solve" | "run";
  readonly flags: readonly string[];
  readonly operands: readonly string[];
}

/** No shell reads a config, so a path that starts with ~/ is expanded here. */
function fromHome(path: string): string {
  return path.replace(/^~(?=\/|$)/, () => homedir());
}

function withHome(argument: string): string {
  const file = fileIn(argument);
  return file?.movedTo(fromHome(file.path)) ?? argument;
}

function flagsFor(keys: object, but: readonly string[]): string[] {
  return (Object.entries(keys) as [string, FlagValue][])
    .filter(([key, value]) => !but.includes(key) && value !== false)
    .map(([key, value]) => (value === true ? `--${key}` : `--${key}=${withHome(String(value))}`));
}

export function planOf(config: Config): Plan {
  const hosts = hostsOf(config).map((entry): SshHost => {
    const settings = { ...config, ...entry };
    const { name, ranks, threads, node, spandrel } = settings;
    const ssh = (settings.ssh ?? ["ssh"]).map(String).map(fromHome);
    const variables = Object.entries({ ...config.env, ...entry.env });
    const env = Object.fromEntries(variables.map(([variable, value]) => [variable, String(value)]));
    return { name, ranks, threads, interface: settings.interface, ssh, node, spandrel, env };
  });
  const { solve, run } = config;
  return {
    hosts,
    command: solve ? "solve" : "run",
    flags: [
      ...flagsFor(solve ?? run!, ["matrix", "program", "args"]),
      ...flagsFor(config, [...LAYOUT_KEYS, "solve", "run"]),
    ],
    operands: solve ? [withHome(solve.matrix)] : [withHome(run!.program), ...(run!.args ?? []).map(String)],
  };
}

export function describePlan({ hosts, command }: Plan, args: readonly string[]): string {
  const lines = [`job     ${quoted(["spandrel", command, ...args])}`, `folder  ${process.cwd()}`];
  let next = 0;
  for (const host of hosts) {
    const ranks = host.ranks === 1 ? `rank ${next}` : `ranks ${next} to ${next + host.ranks - 1}`;
    const threads =
      host.threads === undefined ? "on all its cores" : `${host.threads} thread${host.threads > 1 ? "s" : ""} a rank`;
    const start = host.name === LOCAL_HOST ? "here, without ssh" : quoted(sshCommand(host));
    lines.push(
      "",
      `${host.name}: ${ranks}, ${threads}${host.interface ? `, listening on ${host.interface}` : ""}`,
      `  ${start}`,
    );
    next += host.ranks;
  }
  return lines.join("\n");
}
