/** Tells the format of a file by its first bytes, and loads only the reader for that format. */
import { stat } from "node:fs/promises";
import { InputError } from "../errors.js";
import type { ByteSource } from "../io/source.js";
import { asUtf8 } from "../text/encoding.js";
import { LineReader } from "../text/lines.js";
import { plain } from "../text/spelling.js";
import type { Contents } from "../types.js";
import { looksLikeBoeing } from "./boeing-header.js";
import type { ReadRequest } from "./entries.js";
import { BANNER } from "./market-header.js";

const HEAD_BYTES = 1 << 16;
const DEEPEST_NESTING = 4;

/** A table may have comments with these keys too, but not with one of Octave's types. */
const OCTAVE_VARIABLE =
  /^ *[#%] *name:.*\s+[#%] *type: *(?:(?:global|float|complex|bool|u?int\d+|sparse|diagonal|permutation|scalar|null|sq|double|function)[ _]){0,4}(?:matrix|scalar|range|bool|string|struct|cell|handle|class|object)[ \t]*$/im;

const UNPACK = "Unpack it first, or pipe it in as /dev/stdin";
const EXPORT = "Save the matrix as Matrix Market";
const SPREADSHEET = "a spreadsheet. Save the sheet as CSV";
const UNSUPPORTED: readonly (readonly [start: string, advice: string])[] = [
  ["BZh", `compressed with bzip2. ${UNPACK}`],
  ["\xfd7zXZ", `compressed with xz. ${UNPACK}`],
  ["\x28\xb5\x2f\xfd", `compressed with Zstandard. ${UNPACK}`],
  ["7z\xbc\xaf", "a 7-Zip archive. Unpack it first"],
  ["MATLAB 5.0 MAT", `a MATLAB MAT-file. ${EXPORT}`],
  ["MATLAB 7.3 MAT", `a MATLAB MAT-file. ${EXPORT}`],
  ["Octave-1-", "in Octave's binary format. Save it with save -text"],
  ["\x89HDF", `an HDF5 file. ${EXPORT}`],
  ["\xd0\xcf\x11\xe0", SPREADSHEET],
  ["version https://git-lfs", "a Git LFS pointer. Fetch the file itself with git lfs pull"],
];

/** `depth` counts the archives and compressions around `source`. At 0 its name is its path. */
export async function readSource(source: ByteSource, wanted: ReadRequest, depth = 0): Promise<Contents> {
  const { name } = source;
  if (depth > DEEPEST_NESTING) throw new InputError(`${name}: archives nest past the limit of ${DEEPEST_NESTING}`);
  const head = (await source.peek(512)).toString("latin1");
  if (head === "") throw new InputError(`${name}: the file is empty`);
  const readInner = (inner: ByteSource, role: ReadRequest): Promise<Contents> => readSource(inner, role, depth + 1);

  if (head.startsWith("\x1f\x8b")) return within("gzip", await readGzip(source, wanted, readInner));
  if (head.startsWith("PK\x03\x04") || head.startsWith("PK\x05\x06")) {
    const isPlainFile = depth === 0 && (await stat(name)).isFile();
    return readZip(source, isPlainFile ? name : undefined, wanted, readInner);
  }
  if (head.startsWith("ustar", 257) && head.includes("\0")) {
    const [{ tarMembers }, { readArchive }] = await Promise.all([import("../io/tar.js"), import("./archive.js")]);
    return within("tar", await readArchive(name, tarMembers(source), wanted, readInner));
  }
  if (head.startsWith("\x93NUMPY")) {
    const { NpyArray } = await import("./npy-read.js");
    return { matrix: await (await NpyArray.open(source)).readMatrix(), format: "NumPy .npy" };
  }
  const advice = UNSUPPORTED.find(([start]) => head.startsWith(start))?.[1];
  if (advice) throw new InputError(`${name}: the file is ${advice}`);
  return readText(await asUtf8(source), wanted);
}

type ReadInner = (source: ByteSource, wanted: ReadRequest) => Promise<Contents>;

function within(wrapping: string, contents: Contents): Contents {
  return { ...contents, format: `${contents.format}, ${wrapping}` };
}

async function readGzip(source: ByteSource, wanted: ReadRequest, readInner: ReadInner): Promise<Contents> {
  const inflated = (await import("../io/gzip.js")).gunzip(source);
  try {
    const contents = await readInner(inflated, wanted);
    await inflated.drain();
    return contents;
  } finally {
    await inflated.close();
  }
}

async function readZip(
  source: ByteSource,
  path: string | undefined,
  wanted: ReadRequest,
  readInner: ReadInner,
): Promise<Contents> {
  const zip = await (await import("../io/zip.js")).ZipArchive.open(source, path);
  try {
    if (zip.members.includes("format.npy"))
      return await (await import("./npz-read.js")).readSparseNpz(zip, wanted.entries);
    if (zip.members.some((member) => member === "xl/workbook.xml" || member === "content.xml")) {
      throw new InputError(`${zip.name}: the file is ${SPREADSHEET}`);
    }
    const members = zip.members.map((member) => ({ path: member, open: () => zip.open(member) }));
    const readToEnd: ReadInner = async (member, role) => {
      const contents = await readInner(member, role);
      await member.drain();
      return contents;
    };
    return within("zip", await (await import("./archive.js")).readArchive(zip.name, members, wanted, readToEnd));
  } finally {
    zip.close();
  }
}

async function readText(source: ByteSource, wanted: ReadRequest): Promise<Contents> {
  const head = (await source.peek(HEAD_BYTES)).toString();
  const text = head
    .split(/[\r\n]+/, 200)
    .map(plain)
    .join("\n");
  const lines = new LineReader(source);
  if (BANNER.test(text)) return (await import("./market-read.js")).readMarket(lines, wanted.entries);
  if (OCTAVE_VARIABLE.test(text)) return (await import("./octave-read.js")).readOctave(lines, wanted.entries);
  if (looksLikeBoeing(text)) return (await import("./boeing-read.js")).readBoeing(lines, wanted.entries);
  if (head.includes("\0")) throw new InputError(`${source.name}: the file is binary, and in no format that is known`);
  if (/^\s*<(?:!doctype|html)/i.test(head)) {
    throw new InputError(`${source.name}: the file is a web page. Its download may have failed`);
  }
  return (await import("./table-read.js")).readTable(lines, wanted);
}
