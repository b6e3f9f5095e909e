/** Work that goes on in the background, and that closing must wait for. */
export class BackgroundTasks {
  readonly #pending = new Set<Promise<void>>();

  /** Resolves once the work has settled, however it turns out. */
  add(work: Promise<unknown>): Promise<void> {
    const forget = (): void => void this.#pending.delete(settled);
    const settled = work.then(forget, forget);
    this.#pending.add(settled);
    return settled;
  }

  async done(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending);
  }
}
