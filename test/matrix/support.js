import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readSystem } from "../../dist/matrix/files/read.js";

export const folder = mkdtempSync(join(tmpdir(), "spandrel-matrix-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

let files = 0;

/** A fresh path. With no extension, the name says nothing of the format. */
export function freshPath(extension = "") {
  return join(folder, `file-${files++}${extension}`);
}

export function fileOf(content) {
  const path = freshPath();
  writeFileSync(path, content);
  return path;
}

export function fixture(name) {
  return fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
}

/** A sparse or dense matrix as an array of rows, with 0 for -0. It also checks that a sparse one is in order. */
export function rowsOf(a, part = "values") {
  const rows = Array.from({ length: a.rows }, () => new Array(a.columns).fill(0));
  assert.ok(a[part].buffer instanceof SharedArrayBuffer);
  if (a.rowStart) assert.equal(a[part].length, a.rowStart[a.rows]);
  rows.forEach((row, i) => {
    if (!a.rowStart) return row.forEach((_, j) => (row[j] += a[part][i + j * a.rows]));
    for (let k = a.rowStart[i]; k < a.rowStart[i + 1]; k++) {
      assert.ok(k === a.rowStart[i] || a.columnIndex[k - 1] < a.columnIndex[k], "columns increase");
      assert.ok(a.columnIndex[k] >= 0 && a.columnIndex[k] < a.columns, "columns are in range");
      row[a.columnIndex[k]] += a[part][k];
    }
  });
  return rows;
}

/** "1 2; 3 4" as an array of rows. */
export function rows(text) {
  return text.split(";").map((row) => row.trim().split(/\s+/).map(Number));
}

export async function matrixOf(content) {
  return (await readSystem(fileOf(content))).matrix;
}

export function refusal(message) {
  return { name: "InputError", message };
}

/** A Harwell-Boeing file from its type line on. */
export function boeing(lines, rhsLines = 0) {
  const counts = [9, 1, 1, 1, rhsLines].map((count) => String(count).padStart(14)).join("");
  return ["A title, 3 by 3".padEnd(72) + "KEY", counts, ...lines, ""].join("\n");
}

export const UNSYMMETRIC_BOEING = boeing(
  [
    "RUA                        3             3             5             0",
    "(16I5)          (5I1)           (3E14.8)            (1P,2D16.9)",
    "F                          1             0",
    "    1    3    4    6",
    "13213",
    "0.45000000E+01-.12500000E+010.12345000E+04",
    ".10000000-002 -.70000000D 01",
    " 1.000000000D 00-2.000000000D+00",
    " 3.000000000D-01",
  ],
  2,
);

/** The same text as editors and other systems save it. */
export const SAVED_AS = {
  "CR LF": (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "no last line end": (text) => text.trimEnd(),
  "blank lines": (text) => `\n${text.replaceAll("\n", "\n  \n")}`,
  "trailing blanks": (text) => text.replaceAll("\n", " \t\n"),
  "upper case": (text) => text.toUpperCase(),
  "lower case": (text) => text.toLowerCase(),
  "a typographic minus": (text) => text.replaceAll("-", "\u2212"),
  "Ctrl-Z": (text) => `${text}\x1a`,
  "UTF-8 with a mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE with no mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32": (text) => Buffer.from(Uint32Array.from(`\ufeff${text}`, (letter) => letter.codePointAt(0)).buffer),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
};
