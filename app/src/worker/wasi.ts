// As much of WASI as the host's code needs, over files.ts. Each function answers 0 or an errno.
import { files, PagedFile } from "./files";

const BAD_DESCRIPTOR = 8;
const IO_ERROR = 29;
const NO_SUCH_FILE = 44;
const NOT_SUPPORTED = 52;
const STANDARD_ERROR = 2;
const ROOT = 3;
const IS_FOLDER = 3;
const IS_FILE = 4;
const CREATES = 1;

interface Open {
  file: PagedFile;
  position: number;
}

export function makeWasi(memory: () => ArrayBuffer): WebAssembly.ModuleImports {
  const complaints = new PagedFile();
  const descriptors = new Map<number, Open>([[STANDARD_ERROR, { file: complaints, position: 0 }]]);
  const identities = new WeakMap<PagedFile, number>();
  let lastNumber = ROOT;

  let seen = new DataView(new ArrayBuffer(0));
  /** The memory is another buffer each time that it has grown. */
  function view(): DataView {
    if (seen.buffer.byteLength === 0) seen = new DataView(memory());
    return seen;
  }
  const bytes = (at: number, size: number) => new Uint8Array(view().buffer, at >>> 0, size);
  const text = (at: number, size: number) => new TextDecoder().decode(bytes(at, size));
  const put32 = (at: number, value: number) => view().setUint32(at >>> 0, value, true);
  const put64 = (at: number, value: number | bigint) => view().setBigInt64(at >>> 0, BigInt(value), true);

  function done(..._: unknown[]): number {
    return 0;
  }

  function describe(file: PagedFile | undefined, at: number): number {
    if (!file) return NO_SUCH_FILE;
    if (!identities.has(file)) identities.set(file, ++lastNumber);
    bytes(at, 64).fill(0)[16] = IS_FILE;
    return done(put64(at + 8, identities.get(file) ?? 0), put64(at + 32, file.size));
  }

  function move(how: "read" | "write", descriptor: number, list: number, count: number, out: number, at?: bigint) {
    const open = descriptors.get(descriptor);
    if (!open) return BAD_DESCRIPTOR;
    const start = at === undefined ? open.position : Number(at);
    let moved = 0;
    try {
      for (let item = list >>> 0; item < (list >>> 0) + 8 * count; item += 8)
        moved += open.file[how](start + moved, bytes(view().getUint32(item, true), view().getUint32(item + 4, true)));
    } catch {
      return IO_ERROR; // The user's file has changed or gone, or the memory is used up.
    }
    if (at === undefined) open.position += moved;
    return done(put32(out, moved));
  }

  const calls: Record<string, (...args: never[]) => number> = {
    environ_get: done,
    environ_sizes_get: (count: number, size: number) => done(put32(count, 0), put32(size, 0)),
    fd_prestat_get: (fd: number, at: number) => (fd === ROOT ? done(put32(at, 0), put32(at + 4, 1)) : BAD_DESCRIPTOR),
    fd_prestat_dir_name: (_: number, at: number) => done(bytes(at, 1).set(new TextEncoder().encode("."))),
    fd_fdstat_get: (fd: number, at: number) =>
      done(put64(at, fd === ROOT ? IS_FOLDER : IS_FILE), put64(at + 8, -1), put64(at + 16, -1)),
    fd_fdstat_set_flags: done,
    fd_filestat_get: (fd: number, at: number) => describe(descriptors.get(fd)?.file, at),
    fd_close: (fd: number) => done(descriptors.delete(fd)),
    fd_read: (fd: number, list: number, count: number, out: number) => move("read", fd, list, count, out),
    fd_write: (fd: number, list: number, count: number, out: number) => move("write", fd, list, count, out),
    fd_pread: (fd: number, list: number, count: number, at: bigint, out: number) =>
      move("read", fd, list, count, out, at),
    fd_pwrite: (fd: number, list: number, count: number, at: bigint, out: number) =>
      move("write", fd, list, count, out, at),
    fd_seek(fd: number, offset: bigint, whence: number, out: number) {
      const open = descriptors.get(fd);
      if (!open) return BAD_DESCRIPTOR;
      open.position = ([0, open.position, open.file.size][whence] ?? 0) + Number(offset);
      return done(put64(out, open.position));
    },
    path_create_directory: done,
    path_filestat_get: (_: number, _flags: number, path: number, size: number, at: number) =>
      describe(files.get(text(path, size)), at),
    path_unlink_file: (_: number, path: number, size: number) => (files.delete(text(path, size)) ? 0 : NO_SUCH_FILE),
    path_open(
      _: number,
      _lookup: number,
      path: number,
      size: number,
      flags: number,
      ...rest: [bigint, bigint, number, number]
    ) {
      if (flags & CREATES) files.set(text(path, size), new PagedFile());
      const file = files.get(text(path, size));
      if (!file) return NO_SUCH_FILE;
      descriptors.set(++lastNumber, { file, position: 0 });
      return done(put32(rest[3], lastNumber));
    },
    path_rename(_: number, from: number, fromSize: number, _to: number, to: number, toSize: number) {
      const file = files.get(text(from, fromSize));
      return file ? done(files.delete(text(from, fromSize)), files.set(text(to, toSize), file)) : NO_SUCH_FILE;
    },
    proc_exit() {
      const said = new Uint8Array(complaints.size);
      complaints.read(0, said);
      throw new Error(new TextDecoder().decode(said).trim());
    },
  };
  return new Proxy(calls, { get: (_, name: string) => calls[name] ?? (() => NOT_SUPPORTED) });
}
