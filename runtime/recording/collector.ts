/**
 * Hands the records of a rank's threads to the launcher, from the rank's main thread. The launcher asks, and asks again
 * when it has written the answer. That bounds what is under way, and each exchange compares the two clocks.
 */
import type { Signal } from "../sync.js";
import { startClock } from "./clock.js";
import { fillingSignal, Ring, type RingMemory } from "./ring.js";

/** What a killed rank can lose. */
const TICK_MILLISECONDS = 50;
/** A rank that hangs still says how long it has lived. */
const TICKS_OF_SILENCE = 20;

export interface TraceCommand {
  type: "trace";
  /** By the launcher's clock. */
  asked: number;
  /** Whether to answer at once, and not when there is enough to say. */
  urgent: boolean;
}

export interface TraceReport {
  type: "trace";
  /** By thread. */
  records: Uint8Array[];
  /** Of the question, unless there was none: when it was asked, and by the rank's clock when it was heard. */
  question?: [asked: number, heard: number];
  answered: number;
  /** What the rank's process has used so far. */
  cpuMicroseconds: number;
}

export class Collector {
  private readonly now = startClock();
  private readonly rings: Ring[];
  private readonly filling: Signal;
  private readonly timer = setInterval(() => this.tick(), TICK_MILLISECONDS).unref();
  private question: TraceReport["question"];
  /** Undefined between programs. */
  private silentTicks: number | undefined;
  private isStopped = false;

  constructor(
    memory: RingMemory,
    private readonly report: (report: TraceReport) => void,
  ) {
    this.rings = memory.rings.map((_, thread) => new Ring(memory, thread));
    this.filling = fillingSignal(memory);
    void this.watchRings();
  }

  obey({ asked, urgent }: TraceCommand): void {
    this.question = [asked, this.now()];
    if (urgent || this.isFilling) this.answer();
  }

  /** Sends all there is, asked or not. It comes before the report that a program is done, or has failed. */
  flush(): void {
    this.answer();
    this.silentTicks = undefined;
  }

  stop(): void {
    this.isStopped = true;
    clearInterval(this.timer);
    this.filling.raise();
  }

  private get isFilling(): boolean {
    return this.rings.some((ring) => ring.isFilling);
  }

  private async watchRings(): Promise<void> {
    while (!this.isStopped) {
      const seen = this.filling.count;
      if (this.question !== undefined && this.isFilling) this.answer();
      await this.filling.waitAsync(seen);
    }
  }

  private tick(): void {
    const isOverdue = this.silentTicks !== undefined && ++this.silentTicks >= TICKS_OF_SILENCE;
    if (this.question !== undefined && (isOverdue || this.rings.some((ring) => !ring.isEmpty))) this.answer();
  }

  private answer(): void {
    const { question } = this;
    const records = this.rings.map((ring) => ring.take());
    if (this.silentTicks !== undefined || records.some((bytes) => bytes.length > 0)) this.silentTicks = 0;
    this.question = undefined;
    const { user, system } = process.cpuUsage();
    this.report({ type: "trace", records, question, answered: this.now(), cpuMicroseconds: user + system });
  }
}
