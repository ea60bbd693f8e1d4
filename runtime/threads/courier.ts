/**
 * Carries a value from thread 0 to the other threads. The leader posts during a meeting and the others collect just
 * after it, so they have all collected before it can post again.
 */
import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { kindOf, replaceWithin, type TypedArray, viewOf } from "../memory/arrays.js";
import { addPressure, newSharedBytes } from "../memory/pressure.js";

/** A private vector up to this length, such as the result of a reduction, goes by the tray and saves a clone. */
export const SHORT_VECTOR = 512;

// The tray's first word is the length of the vector after it, or one of these.
const NOTHING = -1;
const BY_PORT = -2;

/** Stands for a view of the heap. On Node 20, a cloned view that reaches past 4 GiB silently points elsewhere. */
interface HeapView {
  spandrelHeapView: [kind: number, byteOffset: number, length: number];
}

type Delivery = [contents: unknown, hasStandIns: boolean, newSharedBytes: number];

export class Courier {
  /** The heap's buffer, once there is one. */
  heap?: SharedArrayBuffer;

  static allocate(): Float64Array {
    return new Float64Array(new SharedArrayBuffer(8 * (1 + SHORT_VECTOR)));
  }

  /** @param ports On thread 0, one to each other thread; elsewhere, the one from thread 0. */
  constructor(
    private readonly tray: Float64Array,
    private readonly ports: MessagePort[],
  ) {}

  post(value: unknown): void {
    if (value === undefined) {
      this.tray[0] = NOTHING;
    } else if (value instanceof Float64Array && value.length <= SHORT_VECTOR && value.buffer instanceof ArrayBuffer) {
      this.tray[0] = value.length;
      this.tray.set(value, 1);
    } else {
      const contents = replaceWithin(value, (part) => this.standIn(part));
      const bytes = this.heap === undefined ? 0 : newSharedBytes(contents);
      const delivery: Delivery = [contents, !Object.is(contents, value), bytes];
      for (const port of this.ports) port.postMessage(delivery);
      addPressure(bytes);
      this.tray[0] = BY_PORT;
    }
  }

  collect(): unknown {
    const length = this.tray[0];
    if (length === NOTHING) return undefined;
    if (length !== BY_PORT) return this.tray.slice(1, 1 + length);
    const [contents, hasStandIns, bytes] = receiveMessageOnPort(this.ports[0])!.message as Delivery;
    addPressure(bytes);
    return hasStandIns ? replaceWithin(contents, (part) => this.original(part)) : contents;
  }

  private standIn(part: object): object {
    const kind = kindOf(part);
    const array = part as TypedArray;
    if (kind < 0 || array.buffer !== this.heap) return part;
    return { spandrelHeapView: [kind, array.byteOffset, array.length] } satisfies HeapView;
  }

  private original(part: object): object {
    if (!("spandrelHeapView" in part)) return part;
    const [kind, byteOffset, length] = (part as HeapView).spandrelHeapView;
    return viewOf(kind, this.heap!, byteOffset, length);
  }
}
