/** A stream of bytes as ZeroMQ messages of bounded size. */
const FRAME_BYTES = 2 ** 18;

/** Without a limit on its queues, a socket never holds up heartbeats. Senders of much data wait for answers instead. */
export const SOCKET_OPTIONS = { linger: 0, sendHighWaterMark: 0, maxMessageSize: 2 * FRAME_BYTES } as const;

/** A socket takes one send at a time. */
export class SendQueue {
  private last: Promise<void> = Promise.resolve();

  write(bytes: Buffer, send: (frame: Buffer) => Promise<void>, onError: () => void): void {
    for (let from = 0; from < bytes.length; from += FRAME_BYTES) {
      this.last = this.last.then(() => send(bytes.subarray(from, from + FRAME_BYTES))).catch(onError);
    }
  }

  flushed(): Promise<void> {
    return this.last;
  }
}
