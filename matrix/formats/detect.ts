import { InputError } from "../errors.js";
import type { ByteSource } from "../io/source.js";
import { asUtf8 } from "../text/encoding.js";
import { LineReader } from "../text/lines.js";
import type { Contents } from "../types.js";
import { readMarket } from "./market-read.js";

export async function readSource(source: ByteSource): Promise<Contents> {
  const head = await source.peek(2);
  if (head.length === 0) throw new InputError(`${source.name}: the file is empty`);
  if (head.toString("hex") === "1f8b") return readSource((await import("../io/gzip.js")).gunzip(source));
  return readMarket(new LineReader(await asUtf8(source)));
}
