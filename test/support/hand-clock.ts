import { setImmediate } from 'node:timers/promises';
import type { Clock } from '../../src/time/clock.ts';

export const NOON = Date.parse('2030-06-01T12:00Z');

/** A clock that moves only when told to, so that a slow machine changes no result. */
export class HandClock implements Clock {
  ms = 0;
  epochAtZero = NOON;
  fired = 0;
  readonly timers = new Set<{ dueMs: number; callback(): void }>();

  now = () => this.ms;
  epoch = () => this.epochAtZero + this.ms;

  at(dueMs, callback) {
    const timer = { dueMs: Math.max(dueMs, this.ms + 1), callback };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  async advance(ms: number) {
    const end = this.ms + ms;
    for (;;) {
      await setImmediate();
      const [timer] = [...this.timers].sort((a, b) => a.dueMs - b.dueMs);
      if (!timer || timer.dueMs > end) break;
      this.timers.delete(timer);
      this.ms = Math.max(this.ms, timer.dueMs);
      this.fired++;
      timer.callback();
    }
    this.ms = end;
  }
}
