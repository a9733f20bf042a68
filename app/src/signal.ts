/** Tells its listeners that something has happened. */
export class Signal<Detail = void> {
  private readonly listeners = new Set<(detail: Detail) => void>();

  listen(listener: (detail: Detail) => void): void {
    this.listeners.add(listener);
  }

  raise(detail: Detail): void {
    for (const listener of this.listeners) listener(detail);
  }
}

export const pause = (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms));

export const randomId = () => (crypto.getRandomValues(new Uint32Array(1))[0] ?? 0) || 1;
