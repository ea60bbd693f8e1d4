/** What the launcher and a host's agent say to each other. */
import type { Command, Report } from "../../runtime/control/protocol.js";
import type { Services } from "./services.js";

/** The agent's first words are this, a `Hello` as JSON, and a line end. Every version must keep that form. */
export const GREETING = "spandrel-agent ";

export interface Hello {
  readonly version: string;
  readonly build: string;
  readonly node: string;
  readonly hostname: string;
  /** The host's own IP address on its connection with the launcher. */
  readonly address?: string;
  /** The launcher's, as the host sees it. */
  readonly launcherAddress?: string;
  /** For whoever started the agent. It travels as JSON. */
  readonly info?: unknown;
}

export type ServiceName = Exclude<keyof Services, "obey" | "close">;

export type ToAgent =
  | { type: "call"; id: number; service: ServiceName; args: unknown[] }
  | { type: "command"; rank: number; command: Command }
  | { type: "goodbye"; refusal?: string };

export type FromAgent =
  | { type: "result"; id: number; value: unknown }
  | { type: "error"; id: number; message: string; isBadInput: boolean }
  | { type: "report"; rank: number; report: Report }
  | { type: "gone" };
