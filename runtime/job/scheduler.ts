/** `join`: the loop in which a thread runs handlers and tasks, until none is left on any rank. */
import { Call } from "../calls.js";
import { Count } from "../threads/tally.js";
import type { Context } from "./context.js";
import type { Flows } from "./flows.js";
import type { Messages } from "./messages.js";
import { Termination } from "./termination.js";

export class Scheduler {
  constructor(
    private readonly context: Context,
    private readonly flows: Flows,
    private readonly messages: Messages,
  ) {}

  join(): void {
    const { team, seat, uplink, heap } = this.context;
    team.meet(Call.join);
    const termination = seat.thread === 0 ? new Termination(this.context) : undefined;
    team.inside = Call.join;
    try {
      do this.work();
      while (this.rest(termination));
    } catch (error) {
      uplink.abort(error);
    }
    team.inside = undefined;
    heap.flush();
    team.meet(Call.join, () => this.conclude(termination!));
    this.context.epoch = (this.context.epoch + 1) | 0;
  }

  /** Handlers come first: they free memory, and they unlock tasks that may matter more than those at hand. */
  private work(): void {
    const { queues, executor, seat, inbox } = this.context;
    const flows = this.flows.all;
    for (;;) {
      const envelope = inbox.take();
      if (envelope !== 0) this.messages.handle(envelope);
      else if (queues.take(seat.thread)) executor.execute(flows[queues.takenFlow], queues.takenSlot);
      else return;
    }
  }

  /** Idles until there may be work again, and returns true; or until the join is over. */
  private rest(termination: Termination | undefined): boolean {
    const { idlers, queues, mail, seat, inbox, epoch } = this.context;
    idlers.enter();
    mail.beginStarving();
    idlers.waitUntil(seat.thread, seat.patience, () => {
      if (queues.hasTaskFor(seat.thread) || !inbox.isEmpty || idlers.joinsEnded !== epoch) return true;
      if (!termination?.advance()) return false;
      idlers.endJoin();
      return true;
    });
    mail.endStarving();
    idlers.leave();
    return idlers.joinsEnded === epoch;
  }

  private conclude(termination: Termination): void {
    this.flows.checkNoneWaiting("though nothing is left to run");
    // Another rank is reporting its waiting tasks. Going on would only raise errors that hide the cause.
    if (termination.total(Count.waiting) > 0) this.context.uplink.park();
    this.flows.reset();
    this.context.tally.reset();
  }
}
