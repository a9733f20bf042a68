import { Core } from "../core";
import { type Messages, ofType } from "../messages";
import { annotate, type Entry, readContent } from "./library";

/** For decoded samples: a sixteenth of the memory, where the browser tells how much there is. */
const CACHE_MIB = 64 * Math.min(navigator.deviceMemory ?? 2, 8);

/** What a file may not say about itself: the command line's --columns, --rate and --record. */
export interface Hints {
  columns?: string;
  rateHz?: number;
  record?: number;
}

export type Analysis = Awaited<ReturnType<Reader["open"]>>;

/** Of several files that belong together, the one that names the others. */
export function principal(files: File[]): File | undefined {
  const headers = files.filter((file) => /\.hea$/i.test(file.name));
  return headers.sort((a, b) => a.name.length - b.name.length)[0] ?? files[0];
}

export async function entryFile(entry: Entry): Promise<File> {
  const local = new Date(entry.startMs - new Date(entry.startMs).getTimezoneOffset() * 60_000);
  const stamp = local.toISOString().slice(0, 19).replace("T", "_").replaceAll(":", "");
  const wearer = entry.wearer.replace(/[^\p{L}\p{N}]+/gu, "-");
  return new File([await readContent(entry.key)], `${wearer}_${stamp}.vkr`);
}

/** One recording, open in a worker of its own. Closing it also cancels. */
export class Reader {
  private readonly core: Core;

  constructor(onProgress: (progress: Messages["progress"]) => void = () => {}) {
    this.core = new Core((message) => message.type === "progress" && onProgress(message));
  }

  async open(files: File[], hints: Hints = {}) {
    for (const file of files) this.core.tell("add_file", file.name, file);
    const name = principal(files)?.name ?? "";
    const { columns = "", rateHz = 0, record = 0 } = hints;
    const told = await this.core.call("reader_open", name, columns, rateHz, record, CACHE_MIB);
    const [recording] = ofType(told, "recording");
    const [beats] = ofType(told, "beats");
    if (!recording || !beats) throw new Error(`${name}: could not be analysed.`);
    return {
      ...recording,
      name,
      beats,
      channels: ofType(told, "channel"),
      warnings: ofType(told, "warning").map((warning) => warning.text),
      findings: ofType(told, "finding"),
      episodes: ofType(told, "episode"),
      trends: ofType(told, "trend"),
      figures: Object.fromEntries(ofType(told, "figure").map((figure) => [figure.key, figure.text ?? figure.number])),
    };
  }

  /** Also notes the outcome in the history. */
  async openEntry(entry: Entry): Promise<Analysis> {
    const analysis = await this.open([await entryFile(entry)]);
    // On a full disk it is enough that the recording opens.
    await annotate(entry.key, { duration: analysis.duration, figures: analysis.figures }).catch(() => {});
    return analysis;
  }

  async traces(channels: number[], startS: number, endS: number): Promise<Messages["trace"][]> {
    const told = await Promise.all(channels.map((channel) => this.core.call("reader_trace", channel, startS, endS)));
    return ofType(told.flat(), "trace");
  }

  /** One of the files that `vitalkit analyze` writes. */
  async result(name: string): Promise<Blob> {
    await this.core.call("reader_write_results", "results");
    return this.take(`results/${name}`);
  }

  async convert(extension: string): Promise<Blob> {
    await this.core.call("reader_convert", `converted/recording${extension}`);
    return this.take(`converted/recording${extension}`);
  }

  private async take(path: string): Promise<Blob> {
    const [file] = ofType(await this.core.call("take_file", path), "file");
    if (!file) throw new Error(`${path} was not written.`);
    return file.blob;
  }

  close(): void {
    this.core.close();
  }
}

export async function analyseEntry(entry: Entry): Promise<Analysis> {
  const reader = new Reader();
  return reader.openEntry(entry).finally(() => reader.close());
}
