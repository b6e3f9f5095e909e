import type { Logger } from 'pino';
import { safeText } from '../../terminal/safe-text.ts';

const SUMMARY_INTERVAL_MS = 60_000;
const MAX_DETAIL_LENGTH = 200;

/** Logs what scanners cause by the thousand: each incident at debug level, and otherwise one summary a minute. */
export class IncidentLog {
  readonly #log: Logger;
  #counts: Record<string, number> = {};
  #timer: NodeJS.Timeout | undefined;

  constructor(log: Logger) {
    this.#log = log;
  }

  /** `kind` is one of a few fixed labels; `detail` may hold a client's text. */
  note(kind: string, address: string, detail = ''): void {
    this.#log.debug({ kind, address, detail: safeText(detail.slice(0, MAX_DETAIL_LENGTH)) }, 'connection turned away');
    this.#counts[kind] = (this.#counts[kind] ?? 0) + 1;
    this.#timer ??= setTimeout(() => this.#summarise(), SUMMARY_INTERVAL_MS).unref();
  }

  #summarise(): void {
    this.#log.info({ counts: this.#counts }, 'connections turned away in the last minute');
    this.#counts = {};
    this.#timer = undefined;
  }
}
