/** Work that goes on in the background, and that closing must wait for. */
export class BackgroundTasks {
  readonly #pending = new Set<Promise<unknown>>();

  /** How the work turns out is of no interest. */
  add(work: Promise<unknown>): void {
    const forget = (): boolean => this.#pending.delete(settled);
    const settled = work.then(forget, forget);
    this.#pending.add(settled);
  }

  async done(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending);
  }
}
