// The files that the C code sees: the user's, read in place, and its own, in memory.
import type { Bytes } from "../messages";

const PAGE_BYTES = 1 << 20;
/** Each pass of an analysis reads the file again, and reading from the browser is slow. */
const MOST_CACHED_PAGES = 384;

export class PagedFile {
  size: number;
  private readonly pages = new Map<number, Bytes>();

  /** With a source it is only read. */
  constructor(private readonly source?: Blob) {
    this.size = source?.size ?? 0;
  }

  private page(number: number): Bytes {
    let page = this.pages.get(number);
    if (page) return page;
    if (this.source) {
      const part = this.source.slice(number * PAGE_BYTES, (number + 1) * PAGE_BYTES);
      page = new Uint8Array(new FileReaderSync().readAsArrayBuffer(part));
      if (this.pages.size === MOST_CACHED_PAGES) this.pages.delete(this.pages.keys().next().value ?? 0);
    }
    page ??= new Uint8Array(PAGE_BYTES);
    this.pages.set(number, page);
    return page;
  }

  /** Each piece of a range that lies in one page, and its place in the range. */
  private *pieces(offset: number, count: number): Generator<[Bytes, number]> {
    for (let done = 0; done < count; ) {
      const from = (offset + done) % PAGE_BYTES;
      const size = Math.min(count - done, PAGE_BYTES - from);
      yield [this.page(Math.floor((offset + done) / PAGE_BYTES)).subarray(from, from + size), done];
      done += size;
    }
  }

  read(offset: number, into: Uint8Array): number {
    const count = Math.max(0, Math.min(into.length, this.size - offset));
    const from = offset % PAGE_BYTES;
    const liesInOnePage = count > 0 && from + count <= PAGE_BYTES;
    if (liesInOnePage) into.set(this.page((offset - from) / PAGE_BYTES).subarray(from, from + count));
    else for (const [piece, at] of this.pieces(offset, count)) into.set(piece, at);
    return count;
  }

  write(offset: number, bytes: Uint8Array): number {
    for (const [piece, at] of this.pieces(offset, bytes.length)) piece.set(bytes.subarray(at, at + piece.length));
    this.size = Math.max(this.size, offset + bytes.length);
    return bytes.length;
  }

  blob(): Blob {
    return this.source ?? new Blob([...this.pieces(0, this.size)].map(([piece]) => piece));
  }
}

/** By path. Folders are only parts of names. */
export const files = new Map<string, PagedFile>();
