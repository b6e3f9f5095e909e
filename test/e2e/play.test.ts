import assert from 'node:assert/strict';
import { existsSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { countingClip, ffmpeg, scratchFolder } from '../support/clips.ts';
import { findProgram, needs } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { countOn, MATINEE, seesMotion } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { assertRestored, showsCount } from './checks.ts';

const PTY = needs('script');
const clip = await countingClip({ name: 'counting.mkv', seconds: 60, sound: true });

function play(t: TestContext, args: string[], before: string[] = []) {
  return watch(t, { via: 'command', run: [...before, ...MATINEE, 'play', '--ffmpeg', ffmpeg.path, ...args] });
}

test('play answers its keys, follows a resize, and leaves the terminal as it was', PTY, async (t) => {
  const viewer = play(t, [clip, '--no-sound', '--start', '10', '--end', '50']);
  await seesMotion(viewer);
  viewer.send(' ');
  await viewer.shows(/paused/i);
  viewer.send('\x1b[B');
  await showsCount(viewer, 250);
  viewer.send('\x1b[C');
  await showsCount(viewer, 375);
  viewer.send('.');
  await showsCount(viewer, 376);
  viewer.resize(120, 36);
  await showsCount(viewer, 376);
  viewer.send('r ');
  await showsCount(viewer, 251, 370);
  viewer.send('q');
  assert.equal(await viewer.closed, 0);
  assertRestored(viewer);
  assert.equal(viewer.text().trim(), '');
});

test('play ends with its programme, and then tells what it skipped', PTY, async (t) => {
  const viewer = play(t, ['gone.mp4', await countingClip({ seconds: 2 })]);
  await until(() => countOn(viewer) > 0, 'the film');
  assert.equal(await viewer.closed, 0);
  assertRestored(viewer);
  assert.match(viewer.lines().join(''), /gone\.mp4: no such file/);
});

test('with a film on standard input, the keys still work', PTY, async (t) => {
  const viewer = play(t, ['-', '--no-sound'], ['sh', '-c', 'cat "$0" | "$@"', clip]);
  await seesMotion(viewer);
  viewer.send('\x03');
  assert.equal(await viewer.closed, 0);
  assertRestored(viewer);
});

test('sound goes to a player on PATH, and play says when there is none', PTY, async (t) => {
  const bin = scratchFolder();
  const onPath = ['env', `PATH=${bin}`];
  const silent = play(t, [clip], onPath);
  await silent.shows('No sound: install ffplay or mpv');
  await silent.close();

  const heard = join(bin, 'heard');
  symlinkSync(findProgram('cat') as string, join(bin, 'cat'));
  writeFileSync(join(bin, 'aplay'), `#!/bin/sh\nexec cat > '${heard}'\n`, { mode: 0o755 });
  play(t, [clip], onPath);
  await until(() => existsSync(heard) && statSync(heard).size > 100_000, 'samples to reach the player');
});
