/** Time, as a screening knows it. */
export interface Clock {
  /** Milliseconds that only ever rise. Playback goes by these alone. */
  now(): number;
  /** Milliseconds since 1970, which may jump. Only showtimes go by these. */
  epoch(): number;
  /** Calls back once, within a millisecond of `now()` reaching `dueMs`, unless the returned function is called. */
  at(dueMs: number, callback: () => void): () => void;
}

/** Node takes a longer delay for 1 ms. */
const MAX_DELAY_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => performance.now(),
  epoch: () => Date.now(),
  at(dueMs, callback) {
    const timer = setTimeout(callback, Math.min(MAX_DELAY_MS, Math.max(1, Math.ceil(dueMs - performance.now()))));
    return () => clearTimeout(timer);
  },
};
