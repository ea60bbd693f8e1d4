/** A frame is a header of four 32-bit numbers, then a piece of the stream of envelopes from one rank to another. */
const MARK = 0x6c647073;

const SENDER = 4;
const SEQUENCE = 8;
const LENGTH = 12;
export const FRAME_HEADER_BYTES = 16;
export const FRAME_BYTES = 2 ** 18;

/** Frames were lost between two ranks. */
export class BrokenLink extends Error {}

export function createFrame(sender: number, sequence: number, bytes: number): Buffer {
  const frame = Buffer.allocUnsafe(FRAME_HEADER_BYTES + bytes);
  frame.writeUInt32LE(MARK);
  frame.writeUInt32LE(sender, SENDER);
  frame.writeUInt32LE(sequence >>> 0, SEQUENCE);
  frame.writeUInt32LE(bytes, LENGTH);
  return frame;
}

export function isWellFormed(frame: Buffer, ranks: number): boolean {
  if (frame.length <= FRAME_HEADER_BYTES || frame.readUInt32LE(0) !== MARK) return false;
  return senderOf(frame) < ranks && frame.readUInt32LE(LENGTH) === frame.length - FRAME_HEADER_BYTES;
}

export function senderOf(frame: Buffer): number {
  return frame.readUInt32LE(SENDER);
}

/** Its place in the sender's stream to this rank, modulo 2^32. */
export function sequenceOf(frame: Buffer): number {
  return frame.readUInt32LE(SEQUENCE);
}
