const LENGTH = 2 ** 29 + 8;

/** Views of a buffer of over 4 GiB, of which one page is touched, in each kind of container. */
export function makeViews() {
  const buffer = new SharedArrayBuffer(8 * LENGTH);
  const whole = new Float64Array(buffer);
  whole[LENGTH - 1] = 7;
  const views = {
    whole,
    list: [whole.subarray(100, 200)],
    map: new Map([["far", whole.subarray(LENGTH - 2)]]),
    set: new Set([new DataView(buffer, 2 ** 32, 64)]),
  };
  return Object.assign(views, { self: views });
}

export function measure({ whole, list: [near], map, set: [data], self }) {
  const far = map.get("far");
  return [
    whole.length,
    whole.at(-1),
    near.byteOffset,
    near.length,
    far.byteOffset,
    far[1],
    data.getFloat64(56, true),
    self.whole === whole,
  ];
}

export const MEASURES = [LENGTH, 7, 800, 100, 8 * (LENGTH - 2), 7, 7, true];

/** What the last thread makes of `look`. */
function onLastThread(job, look) {
  const verdict = job.once(() => new Int32Array(new SharedArrayBuffer(4)));
  if (job.thread === job.threads - 1) verdict[0] = Number(look());
  job.barrier();
  return verdict[0] === 1;
}

export function everyWay(job, _input, given) {
  const ways = [given, job.once(makeViews), job.broadcast(given), job.gather(given)[0]];
  if (job.thread === 1) job.notify(given);
  const areWhole = ways.map((views) => onLastThread(job, () => String(measure(views)) === String(MEASURES)));
  return { areWhole, given };
}

export function partOfPrivate(job) {
  const part = job.once(() => new Float64Array(LENGTH).subarray(LENGTH - 2).fill(3));
  return onLastThread(job, () => String(part) === "3,3" && part.buffer instanceof ArrayBuffer);
}

export default () => makeViews().whole;
