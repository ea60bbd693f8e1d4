/** The memory that the threads of a rank share, and one compute thread's handles on it. Both outlive a run. */
import type { MessagePort } from "node:worker_threads";
import { memoryLimit } from "../../machine/memory.js";
import { Call } from "../calls.js";
import type { RankSettings } from "../control/protocol.js";
import { Uplink } from "../control/uplink.js";
import { Arena, ARENA_BYTES } from "../memory/arena.js";
import { SharedHeap } from "../memory/heap.js";
import { reserve } from "../memory/reserve.js";
import { Channels } from "../network/channels.js";
import { Mail, type MailMemory } from "../network/mail.js";
import type { EnvelopeQueue } from "../network/queues.js";
import { Recorder } from "../recording/recorder.js";
import { allocateRings, type RingMemory } from "../recording/ring.js";
import { sharedCells } from "../sync.js";
import { Declarations } from "../tasks/declarations.js";
import { Deques } from "../tasks/deques.js";
import { Executor } from "../tasks/executor.js";
import { Promises } from "../tasks/promises.js";
import { ReadyQueues } from "../tasks/ready-queues.js";
import { Courier } from "../threads/courier.js";
import type { Idlers } from "../threads/idlers.js";
import { Tally } from "../threads/tally.js";
import { Team, type Seat } from "../threads/team.js";
import { ParallelLoop } from "./for-each.js";
import { Lifelines } from "./lifelines.js";

/** The longest Float64Array of Node 20. */
const MAX_HEAP_BYTES = 8 * 2 ** 32;
/** Short of all memory, so that the process can still fork when other mappings merge with the heap's. */
const HEAP_SHARE = 7 / 8;

export interface RankMemory {
  arena: SharedArrayBuffer;
  uplink: Int32Array;
  tray: Float64Array;
  team: Int32Array;
  tally: Float64Array;
  queues: Int32Array;
  deques: Int32Array;
  lifelines: Int32Array;
  loop: Int32Array;
  declarations: Int32Array;
  mail: MailMemory;
  /** Of a traced job. */
  rings?: RingMemory;
}

export function allocateRankMemory(settings: RankSettings): RankMemory {
  const { threads, isTraced } = settings;
  return {
    arena: reserve(Math.min(ARENA_BYTES, memoryLimit().bytes / 2), 1 / 8),
    uplink: sharedCells(threads),
    tray: Courier.allocate(),
    team: Team.allocate(threads),
    tally: Tally.allocate(threads),
    queues: ReadyQueues.allocate(threads),
    deques: Deques.allocate(threads),
    lifelines: Lifelines.allocate(),
    loop: ParallelLoop.allocate(threads),
    declarations: Declarations.allocate(),
    mail: Mail.allocate(settings),
    rings: isTraced ? allocateRings(threads) : undefined,
  };
}

export interface ThreadSetup {
  settings: RankSettings;
  memory: RankMemory;
  thread: number;
  uplinkPort: MessagePort;
  courierPorts: MessagePort[];
}

export class Context {
  readonly settings: RankSettings;
  readonly memory: RankMemory;
  readonly seat: Seat;
  readonly uplink: Uplink;
  readonly recorder: Recorder | undefined;
  readonly arena: Arena;
  readonly team: Team;
  readonly idlers: Idlers;
  readonly tally: Tally;
  readonly queues: ReadyQueues;
  readonly deques: Deques;
  readonly executor: Executor;
  readonly promises: Promises;
  readonly loop: ParallelLoop;
  readonly mail: Mail;
  readonly channels: Channels;
  readonly heap: SharedHeap;
  /** The number of the current join, or else of the next. */
  epoch = 0;

  /** Returns when all threads of the rank are here. */
  constructor({ settings, memory, thread, uplinkPort, courierPorts }: ThreadSetup) {
    const { threads } = settings;
    const courier = new Courier(memory.tray, courierPorts);
    this.settings = settings;
    this.memory = memory;
    this.arena = new Arena(memory.arena);
    this.mail = new Mail(memory.mail, this.arena, settings, thread);
    this.seat = { thread, threads, patience: this.mail.patience };
    this.uplink = new Uplink(uplinkPort, memory.uplink, thread, settings);
    this.recorder = memory.rings && new Recorder(memory.rings, thread, settings);
    this.team = new Team(memory.team, this.seat, courier, this.uplink, this.recorder);
    this.idlers = this.mail.idlers;
    this.tally = new Tally(memory.tally, thread);
    this.queues = new ReadyQueues(memory.queues, this.arena, threads);
    this.deques = new Deques(memory.deques, this.arena, thread);
    this.executor = new Executor(this.uplink);
    this.promises = new Promises(this.uplink);
    this.loop = new ParallelLoop(memory.loop, this);
    this.channels = new Channels(settings, this.arena, this.mail, this.recorder);

    // In a single rank only compute threads hold the heap, so it returns to the system as soon as they end.
    courier.heap = this.team.share(Call.start, () =>
      reserve(Math.min(MAX_HEAP_BYTES, HEAP_SHARE * memoryLimit().bytes), 1 / 2),
    );
    this.heap = this.mail.intake.heap = new SharedHeap(courier.heap, "the heap");
  }

  get inbox(): EnvelopeQueue {
    return this.mail.inbox(this.epoch);
  }
}
