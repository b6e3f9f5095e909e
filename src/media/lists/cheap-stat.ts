// A `stat` that is cheap enough to ask of thousands of folders every few seconds.
import { type Stats, stat, statSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';

// Linux's numbers for ext4, XFS, Btrfs, ZFS, F2FS, tmpfs and OverlayFS.
const LOCAL_TYPES = new Set([0xef53, 0x58465342, 0x9123683e, 0x2fc12fc1, 0xf2f52010, 0x01021994, 0x794c7630]);
const MAX_BLOCKING_MS = 2;

const localByDevice = new Map<number, boolean>();
let restedAtMs = 0;

/** Undefined for a path that cannot be reached. */
export function statOf(path: string): Promise<Stats | undefined> {
  return new Promise<Stats | undefined>((resolve) => stat(path, (_, stats) => resolve(stats))).catch(() => undefined);
}

/**
 * `device` is where the path lay last time. A local disk answers from the kernel's cache, so it is asked directly, at a
 * sixth of the cost. Any other mount may hang, and goes through the thread pool.
 */
export async function statAgain(path: string, device: number | undefined): Promise<Stats | undefined> {
  if (device === undefined || process.platform !== 'linux') return statOf(path);
  if (!localByDevice.has(device)) {
    localByDevice.set(device, LOCAL_TYPES.has((await statfs(path).catch(() => undefined))?.type ?? 0));
  }
  if (!localByDevice.get(device)) return statOf(path);
  if (performance.now() - restedAtMs > MAX_BLOCKING_MS) {
    await setImmediate();
    restedAtMs = performance.now();
  }
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
