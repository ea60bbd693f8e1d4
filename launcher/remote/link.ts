/**
 * Messages and heartbeats between the launcher and a host's agent, over any ordered stream of bytes: ssh's standard
 * streams, a CURVE socket, or memory. A message is its length in four bytes, then its structured clone.
 */
import { deserialize, serialize } from "node:v8";
import { BEATS_TO_MISS, HEARTBEAT_MILLISECONDS, inSeconds } from "../ranks/heartbeat.js";

const LENGTH_BYTES = 4;
const BEAT = Buffer.alloc(LENGTH_BYTES);

export interface LinkEnds<Incoming> {
  write(bytes: Buffer): void;
  onMessage(message: Incoming): void;
  /** Gets the rest of a sentence about the other side. */
  onBroken(how: string): void;
}

export class Link<Outgoing, Incoming> {
  private readonly heartbeat = setInterval(() => this.beat(), HEARTBEAT_MILLISECONDS);
  private beatsMissed = 0;
  private unread: Buffer[] = [];
  private unreadBytes = 0;
  /** Of the message whose length has been read. */
  private length?: number;
  private isClosed = false;

  constructor(private readonly ends: LinkEnds<Incoming>) {}

  send(message: Outgoing): void {
    if (this.isClosed) return;
    const body = serialize(message);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32LE(body.length);
    this.ends.write(Buffer.concat([length, body]));
  }

  /** Any bytes are a sign of life, so a long message on a slow line is not taken for silence. */
  feed(bytes: Buffer): void {
    this.beatsMissed = 0;
    this.unread.push(bytes);
    this.unreadBytes += bytes.length;
    while (!this.isClosed && this.unreadBytes >= (this.length ?? LENGTH_BYTES)) {
      if (this.length === undefined) {
        this.length = this.take(LENGTH_BYTES).readUInt32LE() || undefined;
      } else {
        const body = this.take(this.length);
        this.length = undefined;
        this.deliver(body);
      }
    }
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.heartbeat);
  }

  private take(count: number): Buffer {
    const all = this.unread.length === 1 ? this.unread[0] : Buffer.concat(this.unread);
    this.unread = count < all.length ? [all.subarray(count)] : [];
    this.unreadBytes -= count;
    return all.subarray(0, count);
  }

  private deliver(body: Buffer): void {
    let message: Incoming;
    try {
      message = deserialize(body) as Incoming;
    } catch (error) {
      return this.ends.onBroken(`sent what this Node cannot read (${(error as Error).message})`);
    }
    this.ends.onMessage(message);
  }

  private beat(): void {
    if (++this.beatsMissed <= BEATS_TO_MISS) this.ends.write(BEAT);
    else this.ends.onBroken(`has not answered for ${inSeconds(BEATS_TO_MISS)}`);
  }
}
