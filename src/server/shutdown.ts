interface Closable {
  close(): Promise<void>;
}

/** Closes a server's parts in two rounds: first those that say goodbye, and then those that they depend on. */
export class Shutdown {
  readonly #first: Closable[] = [];
  readonly #last: Closable[] = [];
  #done: Promise<void> | undefined;

  /** Runs a start-up, and closes whatever it has opened if it fails. */
  static async onFailure<T>(start: (shutdown: Shutdown) => Promise<T>): Promise<T> {
    const shutdown = new Shutdown();
    try {
      return await start(shutdown);
    } catch (error) {
      await shutdown.run();
      throw error;
    }
  }

  get started(): boolean {
    return this.#done !== undefined;
  }

  first<Part extends Closable>(part: Part): Part {
    this.#first.push(part);
    return part;
  }

  last<Part extends Closable>(part: Part): Part {
    this.#last.push(part);
    return part;
  }

  readonly run = (): Promise<void> => {
    const closeAll = (parts: Closable[]): Promise<unknown> => Promise.all(parts.map((part) => part.close()));
    this.#done ??= closeAll(this.#first).then(async () => void (await closeAll(this.#last)));
    return this.#done;
  };
}
