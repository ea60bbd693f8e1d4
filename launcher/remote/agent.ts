/**
 * The launcher's representative on a host. It outlives the ranks, so it can say how one died, start it again, and
 * end those that are frozen. When the launcher goes or falls silent, it leaves nothing behind.
 */
import { hostname } from "node:os";
import { InputError } from "../../matrix/errors.js";
import { buildDigest, version } from "../system/installation.js";
import { JobError, LostError } from "../system/job-error.js";
import { Link } from "./link.js";
import { GREETING, type FromAgent, type Hello, type ToAgent } from "./protocol.js";
import { Services } from "./services.js";

export class Agent {
  /** Settles once the ranks are gone. It rejects unless the launcher said goodbye without a refusal. */
  readonly ended: Promise<void>;
  private readonly link: Link<FromAgent, ToAgent>;
  private readonly services = new Services((rank, report) => this.link.send({ type: "report", rank, report }));
  private end!: (failure?: JobError) => void;
  private isEnding = false;

  constructor(write: (bytes: Buffer) => void, facts: Pick<Hello, "address" | "launcherAddress" | "info"> = {}) {
    const hello: Hello = {
      version: version(),
      build: buildDigest(),
      node: process.versions.node,
      hostname: hostname(),
      ...facts,
    };
    write(Buffer.from(`${GREETING}${JSON.stringify(hello)}\n`));
    this.link = new Link({ write, onMessage: (message) => this.hear(message), onBroken: (how) => this.lose(how) });
    this.ended = new Promise<JobError | undefined>((resolve) => {
      this.end = (failure) => {
        this.isEnding = true;
        resolve(failure);
      };
    }).then((failure) => this.leave(failure));
  }

  feed(bytes: Buffer): void {
    this.link.feed(bytes);
  }

  lose(how: string): void {
    this.end(new LostError(`the launcher ${how}`, 0));
  }

  private hear(message: ToAgent): void {
    if (this.isEnding) return;
    switch (message.type) {
      case "call":
        return void this.answer(message);
      case "command":
        return this.services.obey(message.rank, message.command);
      case "goodbye":
        return this.end(message.refusal === undefined ? undefined : new JobError(message.refusal, 0));
    }
  }

  private async answer({ id, service, args }: Extract<ToAgent, { type: "call" }>): Promise<void> {
    try {
      const value: unknown = await Reflect.apply(this.services[service].bind(this.services), undefined, args);
      this.link.send({ type: "result", id, value });
    } catch (error) {
      this.link.send({ type: "error", id, message: (error as Error).message, isBadInput: error instanceof InputError });
    }
  }

  private async leave(failure: JobError | undefined): Promise<void> {
    await this.services.close();
    this.link.send({ type: "gone" });
    this.link.close();
    if (failure !== undefined) throw failure;
  }
}
