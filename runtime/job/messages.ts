/** The active messages of one run of a program, as one thread knows them. */
import type { Message } from "../api.js";
import { checkIndex, Fault, fingerprint } from "../fault.js";
import { Parcel, readParcel } from "../network/codec.js";
import { createEnvelope, FINGERPRINT, Kind, SIZE, STAMP, SUBJECT } from "../network/envelope.js";
import { isThenable } from "../tasks/promises.js";
import { Count } from "../threads/tally.js";
import type { Context } from "./context.js";

interface Declared {
  name: string;
  fingerprint: number;
  handler: (...values: unknown[]) => unknown;
  /** Names the handler in errors. */
  place: string;
  /** Says what a bad rank was meant to be. */
  destination: string;
}

export class Messages {
  /** A message's id is its place here, which is the same on every rank. */
  private readonly declared: Declared[] = [];
  private isOpen = true;

  constructor(private readonly context: Context) {}

  declare<Arguments extends unknown[]>(name: string, handler: (...values: Arguments) => void): Message<Arguments> {
    if (typeof handler !== "function") throw new Fault(`message "${name}" needs a handler`);
    this.context.team.declare(name);
    const id = this.declared.length;
    this.declared.push({
      name,
      fingerprint: fingerprint(name),
      handler: handler as Declared["handler"],
      place: `the handler of message "${name}"`,
      destination: `the rank for message "${name}"`,
    });
    return { send: (rank, ...values) => this.send(id, rank, values) };
  }

  closeHandles(): void {
    this.isOpen = false;
  }

  handle(envelope: number): void {
    const { arena, tally, uplink, recorder } = this.context;
    const message = this.declared.at(arena.cells[envelope + SUBJECT]);
    if (message?.fingerprint !== arena.cells[envelope + FINGERPRINT]) {
      const found = message === undefined ? "none" : `"${message.name}"`;
      throw new Fault(`mismatched calls: another rank sent a message in whose place this rank declared ${found}`);
    }
    recorder?.handle(message.name, arena.cells[envelope + STAMP]);
    const values = readParcel(arena, envelope) as unknown[];
    try {
      const result = message.handler(...values);
      if (isThenable(result)) this.context.promises.watch(result, message.place, message.place);
    } catch (error) {
      uplink.abort(error, message.place);
    }
    recorder?.end();
    arena.free(envelope);
    tally.add(Count.handled, 1);
  }

  private send(id: number, rank: number, values: unknown[]): void {
    const { arena, tally, mail, idlers, settings, seat, epoch, recorder } = this.context;
    const message = this.declared[id];
    if (!this.isOpen) throw new Fault(`message "${message.name}" belongs to a program that has returned`);
    checkIndex(message.destination, rank, settings.ranks);
    const parcel = new Parcel(values);
    const envelope = createEnvelope(arena, Kind.message, id, epoch, parcel.bodyCells);
    arena.cells[envelope + FINGERPRINT] = message.fingerprint;
    parcel.write(arena, envelope);
    if (recorder) arena.cells[envelope + STAMP] = recorder.send(message.name, rank, 4 * arena.cells[envelope + SIZE]);
    tally.add(Count.sent, 1);
    if (rank === settings.rank) {
      mail.inbox(epoch).put(envelope);
      idlers.wakeAny(seat.thread);
    } else {
      mail.post(rank, envelope);
    }
  }
}
