/**
 * Carries a value from thread 0 to the other threads. The leader posts during a meeting and the others collect just
 * after it, so they have all collected before it can post again.
 */
import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { pack, type Packed, unpack } from "../memory/cloning.js";
import { addPressure, newSharedBytes } from "../memory/pressure.js";

/** A private vector up to this length, such as the result of a reduction, goes by the tray and saves a clone. */
export const SHORT_VECTOR = 512;

// The tray's first word is the length of the vector after it, or one of these.
const NOTHING = -1;
const BY_PORT = -2;

type Delivery = [packed: Packed<unknown>, newSharedBytes: number];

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
      // Alone, it would copy a large private array for nobody.
      const packed = pack(this.ports.length > 0 ? value : undefined, this.heap);
      const bytes = this.heap === undefined ? 0 : newSharedBytes(value, this.heap);
      const delivery: Delivery = [packed, bytes];
      for (const port of this.ports) port.postMessage(delivery);
      addPressure(bytes);
      this.tray[0] = BY_PORT;
    }
  }

  collect(): unknown {
    const length = this.tray[0];
    if (length === NOTHING) return undefined;
    if (length !== BY_PORT) return this.tray.slice(1, 1 + length);
    const [packed, bytes] = receiveMessageOnPort(this.ports[0])!.message as Delivery;
    addPressure(bytes);
    return unpack(packed, this.heap);
  }
}
