import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import type { Screen } from '../support/screen.ts';
import { countOn } from '../support/server.ts';
import { until } from '../support/wait.ts';

export const ON_LINUX = process.platform === 'linux';

/** Resolves once the screen shows a frame of the counting clip from this range. */
export async function showsCount(screen: Screen, least: number, most = least): Promise<void> {
  await until(
    () => countOn(screen) >= least && countOn(screen) <= most,
    () => `a frame from ${least} to ${most}, not ${countOn(screen)}:\n${screen.text()}`,
  );
}

export function assertRestored({ terminal }: Screen): void {
  const { isCursorHidden } = (terminal as unknown as { _core: { coreService: { isCursorHidden: boolean } } })._core
    .coreService;
  const { wraparoundMode, mouseTrackingMode } = terminal.modes;
  assert.deepEqual(
    [terminal.buffer.active.type, isCursorHidden, wraparoundMode, mouseTrackingMode],
    ['normal', false, true, 'none'],
  );
}

export function isRunning(pid: number) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
