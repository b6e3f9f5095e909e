import { createRequire } from 'node:module';
import type { TestContext } from 'node:test';
import { test } from 'node:test';
import { type Ffmpeg, findFfmpeg } from '../../src/media/ffmpeg.ts';
import { ffmpeg } from '../support/clips.ts';
import { needs, newer, skipFor } from '../support/programs.ts';

export const NEWER_FFMPEG = newer('ffmpeg', 'ffmpeg');

function packagedPath(): string | undefined {
  try {
    return createRequire(import.meta.url)('@ffmpeg-installer/ffmpeg').path;
  } catch {
    return undefined;
  }
}

export const PACKAGED_FFMPEG = packagedPath();

/** A test of what differs between versions: with the usual ffmpeg, and with the newest and oldest where they are installed. */
export function testEachBuild(
  name: string,
  body: (build: Ffmpeg, t: TestContext) => Promise<void>,
  options = {},
): void {
  test(name, options, async (t) => {
    await t.test('on the usual ffmpeg', (t) => body(ffmpeg, t));
    await t.test('on the newer one', needs(NEWER_FFMPEG), async (t) => body(await findFfmpeg(NEWER_FFMPEG), t));
    const packaged = skipFor(!PACKAGED_FFMPEG && 'it is not installed');
    await t.test('on the packaged one', packaged, async (t) => body(await findFfmpeg(PACKAGED_FFMPEG), t));
  });
}
