/** Where a job's ranks run, when they are not all children of the launcher. */
import type { Host } from "./host.js";

export interface Placement {
  readonly host: Host;
  readonly ranks: number;
  /** For each rank. By default, the host's cores are shared among its ranks. */
  readonly threads?: number;
  /** The IP address at which its ranks listen. A job on one machine gives none, and opens no port. */
  readonly address?: string;
  /** Added to the environment of its agent and ranks. */
  readonly environment?: Readonly<Record<string, string>>;
}

export interface Site {
  /** Called before each attempt, and replaces the hosts that were lost. Ranks are numbered in this order. */
  place(): Promise<Placement[]>;
  close(): Promise<void>;
}
