/** Silence is counted in the listener's own beats, not in seconds, so time in which it stood still does not count. */
export const HEARTBEAT_MILLISECONDS = 1000;
export const BEATS_TO_MISS = 20;

export function inSeconds(beats: number): string {
  return `${(beats * HEARTBEAT_MILLISECONDS) / 1000} s`;
}
