// The recordings that this browser keeps, in IndexedDB. Each is an entry, and its bytes in pieces as they came.
import type { Bytes } from "../messages";
import { Signal } from "../signal";

export interface Entry {
  key: string;
  /** Whose it is: the device's name, and the subject if there is one. */
  wearer: string;
  startMs: number;
  size: number;
  /** Bytes that were only streamed and never came. */
  skipped: number;
  /** The recording has ended, and all of it is here. */
  whole: boolean;
  /** Of its latest analysis. */
  duration?: string;
  figures?: Record<string, number | string | undefined>;
}

interface Piece {
  key: string;
  at: number;
  bytes: Bytes;
}

/** A release that changes the stores or what they hold raises this, and adds a step to `upgrade`. */
const VERSION = 1;

export const libraryChanged = new Signal();

export function emptyEntry(key: string, wearer: string, startMs: number): Entry {
  return { key, wearer, startMs, size: 0, skipped: 0, whole: false };
}

/** What a newer edition of the app has stored is left as it is. */
export class NewerLibrary extends Error {
  override message = "A newer edition of the app keeps this browser's recordings. Close its tabs, and open it again.";
}

let opened: Promise<IDBDatabase> | undefined;

function outcome<Value>(request: IDBRequest<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

function upgrade(database: IDBDatabase, fromVersion: number): void {
  if (fromVersion < 1) {
    database.createObjectStore("entries", { keyPath: "key" });
    database.createObjectStore("pieces", { keyPath: ["key", "at"] });
  }
}

/** It gives way to a newer edition in another tab. After that, or a failure, the next use opens it anew. */
async function open(): Promise<IDBDatabase> {
  const request = indexedDB.open("vitalkit", VERSION);
  request.onupgradeneeded = ({ oldVersion }) => upgrade(request.result, oldVersion);
  const database = await outcome(request).catch((error: DOMException) => {
    opened = undefined;
    throw error.name === "VersionError" ? new NewerLibrary() : error;
  });
  const letGo = () => {
    database.close();
    opened = undefined;
  };
  return Object.assign(database, { onversionchange: letGo, onclose: letGo });
}

async function transact(mode: IDBTransactionMode): Promise<IDBTransaction> {
  opened ??= open();
  return (await opened).transaction(["entries", "pieces"], mode, { durability: "strict" });
}

async function read<Value>(store: string, ask: (store: IDBObjectStore) => IDBRequest<Value>): Promise<Value> {
  return outcome(ask((await transact("readonly")).objectStore(store)));
}

async function change(work: (entries: IDBObjectStore, pieces: IDBObjectStore) => void): Promise<void> {
  const transaction = await transact("readwrite");
  work(transaction.objectStore("entries"), transaction.objectStore("pieces"));
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  libraryChanged.raise();
}

const piecesFrom = (key: string, at: number) => IDBKeyRange.bound([key, at], [key, Infinity]);

/** The newest first. */
export async function listEntries(): Promise<Entry[]> {
  const entries = await read<Entry[]>("entries", (store) => store.getAll());
  return entries.sort((a, b) => b.startMs - a.startMs);
}

export async function readContent(key: string): Promise<Blob> {
  const pieces = await read<Piece[]>("pieces", (store) => store.getAll(piecesFrom(key, 0)));
  return new Blob(pieces.map((piece) => piece.bytes));
}

/** The last piece that begins before an offset. */
export async function pieceBefore(key: string, offset: number): Promise<Piece | undefined> {
  if (offset <= 0) return undefined;
  const range = IDBKeyRange.bound([key, 0], [key, offset], false, true);
  return (await read("pieces", (store) => store.openCursor(range, "prev")))?.value;
}

/** Makes the bytes the recording's last, in place of any from there on: all of it, or nothing. */
export function writeEnd(entry: Entry, bytes: Bytes): Promise<void> {
  const at = entry.size - bytes.length;
  return change((entries, pieces) => {
    pieces.delete(piecesFrom(entry.key, at));
    if (bytes.length > 0) pieces.put({ key: entry.key, at, bytes } satisfies Piece);
    entries.put(entry);
  });
}

export function annotate(key: string, notes: Pick<Entry, "duration" | "figures">): Promise<void> {
  return change((entries) => {
    const request = entries.get(key);
    request.onsuccess = () => request.result && entries.put({ ...request.result, ...notes });
  });
}

export function removeEntry(key: string): Promise<void> {
  return change((entries, pieces) => {
    entries.delete(key);
    pieces.delete(piecesFrom(key, 0));
  });
}
