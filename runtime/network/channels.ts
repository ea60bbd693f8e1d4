/**
 * Thread 0's ordered channel to each other rank, for collectives and for the waves of a join.
 *
 * Mismatched calls are errors, not hangs. Every part names its call, and the call's place in the sequence that all
 * ranks share, and the receiver compares both with its own. That leaves ranks that wait for each other with nothing
 * sent. So a rank that has waited for long sends a probe to all. Since every call sends before it receives, a probe
 * from our own place or a later one shows that the part we wait for will never come.
 */
import { Call, describeCall, nameOfCall } from "../calls.js";
import { Fault } from "../fault.js";
import type { RankSettings } from "../host/protocol.js";
import type { Arena } from "../memory/arena.js";
import { bytesOf, sharedArray, sharedCopy, type TypedArray } from "../memory/arrays.js";
import type { Recorder } from "../recording/recorder.js";
import { Parcel, readParcel } from "./codec.js";
import { BODY, cellsFor, createEnvelope, KIND, Kind, SEQUENCE, SIZE, STAMP, SUBJECT } from "./envelope.js";
import type { Mail } from "./mail.js";

/** A larger array follows its parcel in chunks of this size, so that it is never whole in the arena. */
const CHUNK_BYTES = 2 ** 18;
const PROBE_AFTER_MILLISECONDS = 1000;

export class Channels {
  /** The other ranks, starting after this one, so that they do not all turn to the same rank first. */
  readonly peers: number[];
  private call = Call.start;
  /** Odd during a call of all ranks. The halo exchanges between two such calls share the even number between them. */
  private sequence = 0;

  constructor(
    private readonly settings: RankSettings,
    private readonly arena: Arena,
    private readonly mail: Mail,
    private readonly recorder: Recorder | undefined,
  ) {
    const { rank, ranks } = settings;
    this.peers = Array.from({ length: ranks - 1 }, (_, i) => (rank + 1 + i) % ranks);
  }

  begin(call: Call): void {
    this.call = call;
    this.sequence = call === Call.exchangeHalo ? (this.sequence + 1) & ~1 : (this.sequence + 1) | 1;
  }

  send(ranks: readonly number[], value: unknown): void {
    if (ranks.length === 0) return;
    const parcel = new Parcel(value, CHUNK_BYTES);
    for (const rank of ranks) this.post(rank, parcel.bodyCells, (envelope) => parcel.write(this.arena, envelope));
    for (const array of parcel.bulk) {
      for (let from = 0; from < array.byteLength; from += CHUNK_BYTES) {
        const chunk = bytesOf(array, from, Math.min(CHUNK_BYTES, array.byteLength - from));
        const write = (envelope: number): void => this.arena.bytes.set(chunk, 4 * (envelope + BODY));
        for (const rank of ranks) this.post(rank, cellsFor(chunk.length), write);
      }
    }
  }

  /** What `send` sent, with its typed arrays in shared memory. */
  receive(rank: number): unknown {
    const envelope = this.next(rank);
    const value = readParcel(this.arena, envelope, {
      inlineBytes: CHUNK_BYTES,
      keep: sharedCopy,
      receiveBulk: (kind, length) => this.receiveBulk(rank, sharedArray(kind, length)),
    });
    this.arena.free(envelope);
    return value;
  }

  /** Sends `count` numbers with no packing. `write` puts them into `words`, from `at` on. */
  sendNumbers(rank: number, count: number, write: (words: Float64Array, at: number) => void): void {
    this.post(rank, 2 * count, (envelope) => write(this.arena.words, (envelope + BODY) >> 1));
  }

  /** `numbers` is valid only until `read` returns. */
  receiveNumbers(rank: number, read: (numbers: Float64Array) => void): void {
    const envelope = this.next(rank);
    read(this.numbersIn(envelope));
    this.arena.free(envelope);
  }

  pollNumbers(rank: number): Float64Array | undefined {
    const envelope = this.poll(rank);
    if (envelope === 0) return undefined;
    const numbers = this.numbersIn(envelope).slice();
    this.arena.free(envelope);
    return numbers;
  }

  private numbersIn(envelope: number): Float64Array {
    return this.arena.words.subarray((envelope + BODY) >> 1, (envelope + this.arena.cells[envelope + SIZE]) >> 1);
  }

  private post(rank: number, bodyCells: number, write: (envelope: number) => void): void {
    const envelope = createEnvelope(this.arena, Kind.part, this.call, this.sequence, bodyCells);
    write(envelope);
    this.dispatch(rank, envelope);
  }

  private dispatch(rank: number, envelope: number): void {
    const { recorder } = this;
    const { cells } = this.arena;
    if (recorder) cells[envelope + STAMP] = recorder.send(nameOfCall(this.call), rank, 4 * cells[envelope + SIZE]);
    this.mail.post(rank, envelope);
  }

  private receiveBulk(rank: number, array: TypedArray): TypedArray {
    for (let from = 0; from < array.byteLength; from += CHUNK_BYTES) {
      const chunk = bytesOf(array, from, Math.min(CHUNK_BYTES, array.byteLength - from));
      const envelope = this.next(rank);
      chunk.set(new Uint8Array(this.arena.buffer, 4 * (envelope + BODY), chunk.length));
      this.arena.free(envelope);
    }
    return array;
  }

  /** It does not spin: the main thread and ZeroMQ's need the core to deliver what it waits for. */
  private next(rank: number): number {
    const { filled } = this.mail.parts[rank];
    for (let patience = PROBE_AFTER_MILLISECONDS; ;) {
      const seen = filled.count;
      const envelope = this.poll(rank);
      if (envelope !== 0) return envelope;
      this.recorder?.end();
      this.mail.beginStarving();
      const arrived = filled.wait(seen, 0, patience);
      this.mail.endStarving();
      if (arrived) continue;
      for (const peer of this.peers)
        this.dispatch(peer, createEnvelope(this.arena, Kind.probe, this.call, this.sequence, 0));
      patience = Infinity;
    }
  }

  /** The next part from `rank` if it is here, or 0. */
  private poll(rank: number): number {
    const { cells } = this.arena;
    const queue = this.mail.parts[rank];
    while (!queue.isEmpty) {
      const envelope = queue.take();
      const kind: Kind = cells[envelope + KIND];
      const call: Call = cells[envelope + SUBJECT];
      const ahead = (cells[envelope + SEQUENCE] - this.sequence) | 0;
      if (kind === Kind.part && ahead === 0 && call === this.call) {
        this.recorder?.receive(cells[envelope + STAMP]);
        return envelope;
      }
      const isStaleProbe = kind === Kind.probe && (ahead < 0 || (ahead === 0 && call === Call.exchangeHalo));
      if (!isStaleProbe) throw this.mismatch(rank, call, ahead);
      this.arena.free(envelope);
    }
    return 0;
  }

  private mismatch(rank: number, call: Call, ahead: number): Fault {
    const verb = ahead === 0 ? "is at" : ahead > 0 ? "has gone on to" : "sent its part in an earlier";
    const own = `rank ${this.settings.rank} is at ${describeCall(this.call)}`;
    return new Fault(`mismatched calls: ${own}, but rank ${rank} ${verb} ${describeCall(call)}`);
  }
}
