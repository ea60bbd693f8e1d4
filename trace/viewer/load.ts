/** Unpacks the data that trace/output/html.ts put into the page. */
import type { Column } from "../model.js";
import { unpack } from "../page/packing.js";
import { type ColumnMarker, type PageData, ROWS_PER_PIECE } from "../page/data.js";

const TYPES = { Uint8Array, Uint16Array, Int16Array, Int32Array, Float32Array, Float64Array };

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const { fromBase64: native } = Uint8Array as { fromBase64?: typeof fromBase64 };
  if (native) return native(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

function piecesOf(id: string): Promise<ArrayBuffer>[] {
  return Array.from(document.querySelectorAll(`script[data-of="${id}"]`), (piece) => {
    const packed = new Response(fromBase64(piece.textContent)).body!;
    piece.remove();
    return new Response(packed.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  });
}

export async function loadData(): Promise<PageData> {
  const outline = new TextDecoder().decode(await piecesOf("outline")[0]);
  const scratch = new Float64Array(ROWS_PER_PIECE);
  const filling: Promise<void>[] = [];
  const data = JSON.parse(outline, (_, value: unknown) => {
    if (typeof value !== "object" || value === null || !("column" in value)) return value;
    const { column: id, type, length, constant } = value as ColumnMarker;
    const column: Column = new TYPES[type as keyof typeof TYPES](length);
    // Zeros are there already, and untouched they take no memory.
    if (constant !== undefined) return constant === "0" ? column : column.fill(Number(constant));
    const fill = async (piece: Promise<ArrayBuffer>, i: number): Promise<void> => {
      const values = scratch.subarray(0, length - i * ROWS_PER_PIECE);
      unpack(await piece, values);
      column.set(values, i * ROWS_PER_PIECE);
    };
    filling.push(...piecesOf(String(id)).map(fill));
    return column;
  }) as PageData;
  await Promise.all(filling);
  return data;
}
