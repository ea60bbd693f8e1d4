/**
 * An envelope is a block of the arena: a header of eight cells, then a body. It is named by its first cell, and it
 * crosses the network byte for byte.
 */
import type { Arena } from "../memory/arena.js";

/** The envelope's whole size in cells, which is even. It stands first, so that a stream can be cut into envelopes. */
export const SIZE = 0;
export const KIND = 1;
/** The link of the queue that holds it. */
export const NEXT = 2;
/** Which message, or which call. */
export const SUBJECT = 3;
/** For a message, the join that it belongs to; for a call, its place among the calls. */
export const SEQUENCE = 4;
/** Of the message's name. */
export const FINGERPRINT = 5;
/** The bytes of MessagePack with which the body starts. */
export const OUTLINE_BYTES = 6;
/** In a traced job, the number by which both ends know it. */
export const STAMP = 7;
export const BODY = 8;

export enum Kind {
  message,
  /** A rank's part in a collective, or in a wave of a join. */
  part,
  /** Says that its sender has been waiting in a collective for long. */
  probe,
}

/** Everything in a body starts on a whole word. */
export function cellsFor(bytes: number): number {
  return 2 * Math.ceil(bytes / 8);
}

export function createEnvelope(arena: Arena, kind: Kind, subject: number, sequence: number, bodyCells: number): number {
  const envelope = arena.allocate(BODY + bodyCells);
  const { cells } = arena;
  cells[envelope + SIZE] = BODY + bodyCells;
  cells[envelope + KIND] = kind;
  cells[envelope + SUBJECT] = subject;
  cells[envelope + SEQUENCE] = sequence;
  return envelope;
}
