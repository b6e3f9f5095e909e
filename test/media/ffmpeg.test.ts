import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Ffmpeg, findFfmpeg } from '../../src/media/ffmpeg.ts';
import { countingClip, ffmpeg, frameNumber } from '../support/clips.ts';
import { needs, skipFor } from '../support/programs.ts';
import { until } from '../support/wait.ts';
import { PACKAGED_FFMPEG } from './builds.ts';
import { decode, frameAt, framesOf, open, range, refuses } from './viewing.ts';

const clip = await countingClip({ width: 640, height: 360, seconds: 2 });

function isRunning(pid: number): boolean {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

/** A film that has given its first frame, and the process that decodes it. */
async function decoding() {
  let pid = 0;
  const start: Ffmpeg['start'] = (...args) => {
    const child = ffmpeg.start(...args);
    pid = child.pid as number;
    return child;
  };
  const film = await open(clip, { ffmpeg: { ...ffmpeg, start } });
  const frames = decode(film)[Symbol.asyncIterator]();
  await frames.next();
  const rest = async () => {
    let count = 0;
    while (!(await frames.next()).done) count++;
    return count;
  };
  return { film, frames, pid, rest };
}

test('the packaged ffmpeg of 2018 plays and seeks', skipFor(!PACKAGED_FFMPEG && 'it is not installed'), async () => {
  const old = await findFfmpeg(PACKAGED_FFMPEG);
  if (old.generation === 58) assert.match(String(old.advice), /install a current ffmpeg/);
  const film = await open(clip, { ffmpeg: old });
  assert.deepEqual((await framesOf(film, { from: 1.2 })).map(frameNumber), range(30, 50));
});

test('a configured program that is no ffmpeg is refused', async () => {
  await assert.rejects(findFfmpeg('/no/such/ffmpeg'), /no such program; install/);
  await assert.rejects(findFfmpeg(process.execPath), /not ffmpeg 4\.0 or later/);
});

describe('a decoder', skipFor(!existsSync('/proc/self/task') && 'there is no /proc'), () => {
  for (const [signal, kind, message] of [
    ['SIGKILL', 'unreadable', /killed by SIGKILL/],
    ['SIGTERM', 'unreadable', /told to stop/],
    ['SIGSTOP', 'timeout', /stopped giving frames/],
  ] as const) {
    test(`that gets ${signal} is reported and reaped, and the film can be taken up again`, async () => {
      const { film, pid, rest } = await decoding();
      process.kill(pid, signal);
      await refuses(rest(), kind, message);
      assert.equal(existsSync(`/proc/${pid}`), false);
      assert.equal(frameNumber(await frameAt(film, 1)), 25);
    });
  }

  test('that is only held back is left alone', async () => {
    const { rest } = await decoding();
    await sleep(1200);
    assert.equal(await rest(), 49);
  });

  test('is reaped when its frames are no longer wanted', async () => {
    const { frames, pid } = await decoding();
    await frames.return?.();
    assert.equal(existsSync(`/proc/${pid}`), false);
  });

  for (const [ending, options] of [
    ['process.exit()', {}],
    ["process.kill(process.pid, 'SIGKILL')", needs('setpriv')],
  ] as const) {
    test(`ends with a host that calls ${ending}`, options, async () => {
      // This one writes nothing more, so no broken pipe would end it.
      const script = `
        const { findFfmpeg } = await import('${new URL('../../src/media/ffmpeg.ts', import.meta.url)}');
        const args = ['-re', '-f', 'lavfi', '-i', 'color=d=60', '-f', 'null', '-'];
        const child = (await findFfmpeg()).start(args, { onLine: () => process.stdout.write(child.pid + ' ', () => ${ending}) });`;
      const host = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
      const pid = Number.parseInt(String(await once(host.stdout, 'data')), 10);
      assert.ok(pid > 0);
      await until(() => !isRunning(pid));
    });
  }
});
