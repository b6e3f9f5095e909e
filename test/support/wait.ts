import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 10;

/** Resolves to the first truthy result of `check`. Past the deadline it rejects, saying what it waited for. */
export async function until<T>(
  check: () => T | Promise<T>,
  what: string | (() => string) = String(check),
  deadlineMs = 30_000,
): Promise<NonNullable<Exclude<T, false>>> {
  const end = performance.now() + deadlineMs;
  for (;;) {
    const result = await check();
    if (result) return result as NonNullable<Exclude<T, false>>;
    if (performance.now() > end) throw new Error(`gave up waiting for ${typeof what === 'string' ? what : what()}`);
    await sleep(POLL_MS);
  }
}
