/** Unpacks the data that trace/output/html.ts put into the page. */
import type { Column } from "../model.js";
import { type ColumnMarker, type PageData, PIECE_BYTES } from "../page-data.js";

const TYPES = { Uint8Array, Uint16Array, Int16Array, Int32Array, Float32Array, Float64Array };

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

function unpack(id: string): Promise<ArrayBuffer>[] {
  return Array.from(document.querySelectorAll(`script[data-of="${id}"]`), (piece) => {
    const packed = new Response(fromBase64(piece.textContent)).body!;
    piece.remove();
    return new Response(packed.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  });
}

export async function loadData(): Promise<PageData> {
  const outline = await new Blob(await Promise.all(unpack("outline"))).text();
  const filling: Promise<void>[] = [];
  const data = JSON.parse(outline, (_, value: unknown) => {
    if (typeof value !== "object" || value === null || !("column" in value)) return value;
    const { column: id, type, length } = value as ColumnMarker;
    const column: Column = new TYPES[type as keyof typeof TYPES](length);
    const bytes = new Uint8Array(column.buffer);
    for (const [i, piece] of unpack(String(id)).entries()) {
      filling.push(piece.then((buffer) => bytes.set(new Uint8Array(buffer), i * PIECE_BYTES)));
    }
    return column;
  }) as PageData;
  await Promise.all(filling);
  return data;
}
