import { InputError } from "../errors.js";
import { ByteSource } from "../io/source.js";

type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be";

const BYTE_ORDER_MARKS: readonly (readonly [string, Encoding])[] = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
  ["efbbbf", "utf-8"],
];

/** Without a mark, the zero bytes of the first characters tell the encoding. */
const ZERO_PATTERNS: Readonly<Record<string, Encoding>> = {
  x000: "utf-32le",
  "000x": "utf-32be",
  x0x0: "utf-16le",
  "0x0x": "utf-16be",
};

/** Gives any Unicode text as UTF-8 with no byte-order mark. Code pages pass unchanged: their digits are ASCII's. */
export async function asUtf8(source: ByteSource): Promise<ByteSource> {
  const head = await source.peek(4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.toString("hex").startsWith(mark));
  if (marked) await source.take(marked[0].length / 2);
  const encoding = marked?.[1] ?? ZERO_PATTERNS[Array.from(head, (byte) => (byte ? "x" : "0")).join("")] ?? "utf-8";
  if (encoding === "utf-8") return source;
  const chunks = encoding.startsWith("utf-16") ? fromUtf16(source, encoding) : fromUtf32(source, encoding);
  return new ByteSource(source.name, chunks);
}

async function* fromUtf16(source: ByteSource, encoding: Encoding): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of source.read()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

async function* fromUtf32(source: ByteSource, encoding: Encoding): AsyncGenerator<Buffer> {
  const chunkBytes = 1 << 14;
  for (let chunk = await source.take(chunkBytes); chunk.length > 0; chunk = await source.take(chunkBytes)) {
    if (chunk.length % 4 !== 0) throw new InputError(`${source.name}: the UTF-32 text ends inside a character`);
    if (encoding === "utf-32be") chunk.swap32();
    const points = Array.from({ length: chunk.length / 4 }, (_, k) => chunk.readUInt32LE(4 * k));
    yield Buffer.from(String.fromCodePoint(...points.map((point) => (point > 0x10ffff ? 0xfffd : point))));
  }
}
