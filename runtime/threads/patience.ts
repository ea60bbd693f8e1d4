/** How long a thread that waits keeps its core, before it sleeps. All times are in milliseconds. */
import { availableParallelism } from "node:os";
import type { System } from "../../machine/system.js";
import type { RankSettings } from "../control/protocol.js";
import { spinUntil } from "../sync.js";

// About as long as a wake-up takes. Spinning pays only on a core that nobody else wants.
const ON_OWN_CORE = 0.05;
const ON_SHARED_CORE = 0.001;
/** Past a round trip over ZeroMQ, most of which would otherwise go to waking cores. */
const FOR_OTHER_RANKS = 0.5;
/** Among other processes, a sleeper gets its core back sooner than one who gives way. So a loss is followed by a pause. */
const PAUSE_PER_TIME_LOST = 10;
const LONGEST_PAUSE = 100;
/** On a busy host, two threads of a rank may share a core, and every spin is in vain. Then only a few waits try one. */
const VAIN_SPINS = 16;
const WAITS_PER_TRIAL = 8;

export class Patience {
  /** Whether `watch` does anything. */
  readonly canWatch: boolean;
  private readonly brief: number;
  private pauseEnd = 0;
  /** The waits since a spin last paid. */
  private misses = 0;

  constructor(
    { ranksOnHost, threads }: RankSettings,
    private readonly system?: System,
  ) {
    const hasOwnCore = ranksOnHost * threads <= availableParallelism();
    this.brief = hasOwnCore ? ON_OWN_CORE : ON_SHARED_CORE;
    this.canWatch = hasOwnCore && system !== undefined;
  }

  /** Spins briefly for the rank's own threads. Returns whether it is due. */
  spinUntil(isDue: () => boolean): boolean {
    if (isDue()) return true;
    const tries = this.misses < VAIN_SPINS || this.misses % WAITS_PER_TRIAL === 0;
    const hasPaid = tries && spinUntil(this.brief, isDue);
    this.misses = hasPaid ? 0 : this.misses + 1;
    return hasPaid;
  }

  /** Spins while a cell has a value that another rank may change, and meanwhile offers the core to whoever wants it. */
  watch(cells: Int32Array, at: number, value: number): void {
    if (!this.canWatch) return;
    if (this.pauseEnd > 0 && performance.now() >= this.pauseEnd) this.pauseEnd = 0;
    const givesWay = this.pauseEnd === 0;
    const lost = this.system!.spin(cells, at, value, givesWay ? FOR_OTHER_RANKS : ON_OWN_CORE, givesWay);
    if (lost > 0) this.pauseEnd = performance.now() + Math.min(LONGEST_PAUSE, PAUSE_PER_TIME_LOST * lost);
  }

  watchBriefly(cells: Int32Array, at: number, value: number): void {
    if (this.canWatch) this.system!.spin(cells, at, value, ON_OWN_CORE, false);
  }
}
