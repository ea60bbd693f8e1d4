import { basename } from "node:path";

const RUNTIME_URL = new URL("..", import.meta.url).href;
const FRAME = /^\s+at (?:async )?(?:(.+) \()?(.+?):(\d+):\d+\)?$/;

/** The program's innermost two frames, as in "fromRoot (monitor.js:31), from factorize (factorizer.js:44)". */
export function callSite(): string {
  const frames: string[] = [];
  for (const line of String(new Error().stack).split("\n")) {
    const [, name, file, row] = FRAME.exec(line) ?? [];
    if (file === undefined || file.startsWith(RUNTIME_URL) || file.startsWith("node:")) continue;
    if (file.includes("/piscina/")) break;
    frames.push(name === undefined ? `${basename(file)}:${row}` : `${name} (${basename(file)}:${row})`);
  }
  return frames.slice(0, 2).join(", from ");
}
