import { type Answer, type Calls, type Message, ofType } from "./messages";

const workerUrl = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

/** What is thrown at whoever still waits when something is closed. It is not worth telling the user. */
export class Closed extends Error {}

/** One instance of the C code, on a thread of its own. */
export class Core {
  private readonly worker = new Worker(workerUrl);
  private readonly waiting: { resolve(messages: Message[]): void; reject(error: Error): void }[] = [];
  private ended?: Error;

  /** The listener hears every message, whether it comes of a call or not. */
  constructor(listener: (message: Message) => void = () => {}) {
    this.worker.onerror = () => this.close(new Error("This browser cannot run the app's WebAssembly; update it."));
    this.worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      if (this.ended) return;
      const call = data.ends ? this.waiting.shift() : undefined;
      const [failure] = ofType(data.messages, "failure");
      if (failure) call?.reject(new Error(failure.text));
      else call?.resolve(data.messages);
      for (const message of data.messages) listener(message);
    };
  }

  call<Name extends keyof Calls>(name: Name, ...args: Calls[Name]): Promise<Message[]> {
    if (this.ended) return Promise.reject(this.ended);
    this.worker.postMessage({ name, args });
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** A call that nobody waits for; the listener hears of a failure. */
  tell<Name extends keyof Calls>(name: Name, ...args: Calls[Name]): void {
    this.call(name, ...args).catch(() => {});
  }

  close(why: Error = new Closed()): void {
    this.ended = why;
    this.worker.terminate();
    for (const call of this.waiting.splice(0)) call.reject(why);
  }
}
