import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fold } from '../source-name.ts';
import { statOf } from './cheap-stat.ts';

// A list may miss thousands of times in one folder, so the last one is remembered for this long.
const FRESH_MS = 50;

let last: { folder: string; atMs: number; paths: ReadonlyMap<string, readonly string[]> } | undefined;

/** A path that exists and differs from this one at most in letter case and in how its accents are composed. */
export async function findLoosely(path: string): Promise<string | undefined> {
  const [folder, name] = [dirname(path), fold(basename(path))];
  let paths = last?.folder === folder && performance.now() - last.atMs < FRESH_MS ? last.paths : undefined;
  if (paths && !paths.has(name)) return undefined;
  if (await statOf(path)) return path;
  paths ??= folder === path ? undefined : await pathsByFoldedName(folder).catch(() => undefined);
  const matches = paths?.get(name);
  return matches?.length === 1 ? matches[0] : undefined;
}

async function pathsByFoldedName(folder: string): Promise<Map<string, string[]>> {
  const paths = new Map<string, string[]>();
  const found = (await findLoosely(folder)) ?? '';
  for (const name of found ? await readdir(found) : []) {
    paths.set(fold(name), [...(paths.get(fold(name)) ?? []), join(found, name)]);
  }
  last = { folder, atMs: performance.now(), paths };
  return paths;
}
