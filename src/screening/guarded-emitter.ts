import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';

/**
 * An emitter whose listeners cannot hurt it or each other. They may belong to a program that embeds the server, so
 * what one throws, or rejects with, is logged and goes no further.
 */
export class GuardedEmitter<Events extends Record<keyof Events, unknown[]>> extends EventEmitter<Events> {
  readonly #logger: Logger;

  constructor(logger: Logger) {
    super();
    // Every viewer's console or private screening listens, which Node would take for a leak.
    this.setMaxListeners(0);
    this.#logger = logger;
  }

  override emit(event: unknown, ...args: unknown[]): boolean {
    const listeners = (this as EventEmitter).rawListeners(event as string);
    const log = (error: unknown): void => this.#logger.error({ err: error, event }, 'an event listener failed');
    for (const listener of listeners) {
      try {
        const result = listener.apply(this, args);
        if (result instanceof Promise) result.catch(log);
      } catch (error) {
        log(error);
      }
    }
    return listeners.length > 0;
  }
}
