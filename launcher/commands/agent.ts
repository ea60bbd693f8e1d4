/** `spandrel agent` is what `launch` runs on each host. It talks to the launcher on ssh's standard streams. */
import type { Command } from "commander";

async function serve(): Promise<void> {
  const { Agent } = await import("../remote/agent.js");
  const [launcherAddress, , address] = process.env.SSH_CONNECTION?.split(" ") ?? [];
  const agent = new Agent((bytes) => process.stdout.write(bytes), { address, launcherAddress });
  process.stdin.on("data", (bytes: Buffer) => agent.feed(bytes));
  for (const event of ["end", "error"]) process.stdin.on(event, () => agent.lose("has gone"));
  const code = await agent.ended.then(
    () => 0,
    (error: Error) => (console.error(error.message), 1),
  );
  // It does not wait for a reader that is cut off, nor for kernels that are still being built.
  process.exit(code);
}

export function register(program: Command): void {
  program.command("agent", { hidden: true }).action(serve);
}
