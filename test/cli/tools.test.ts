import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { Screen } from '../support/screen.ts';
import { countOn, matinee } from '../support/server.ts';

const clip = await countingClip({ sound: true });
const folder = scratchFolder();
const subtitles = join(folder, 'words.srt');
writeFileSync(subtitles, '1\n00:00:01,000 --> 00:00:02,500\nGood evening\n');

async function printed(args: string[], input?: Uint8Array) {
  const { status, stdout, stderr } = await matinee(['frame', ...args], { input });
  assert.deepEqual([status, stderr], [0, '']);
  const screen = new Screen({ cols: 80, rows: 26, cooked: true });
  await screen.write(stdout);
  return { screen, stdout };
}

async function json(args: string[]) {
  const { status, stdout } = await matinee([...args, '--json']);
  return { status, ...JSON.parse(stdout) };
}

test('frame prints the frame at any form of time', async () => {
  for (const [at, count] of Object.entries({ '1.2': 30, '77f': 77, '100%': 99 })) {
    assert.equal(countOn((await printed([clip, '--at', at])).screen), count, at);
  }
  assert.equal(countOn((await printed(['-', '--at', '0:02'], readFileSync(clip))).screen), 50);
  const beyond = await matinee(['frame', clip, '--at', '1:00']);
  assert.deepEqual([beyond.status, beyond.stderr], [2, 'matinee: --at: outside the film, which is 0:04 long\n']);
});

test('frame keeps to its size and colours, and prints only lines', async () => {
  const { stdout } = await printed([clip, '--size', '40x8', '--colors', '256', '--at', '2', '--subtitles', subtitles]);
  const lines = stdout
    .replace(/\x1b\[[\d;]*m/g, '')
    .slice(0, -1)
    .split('\n');
  assert.equal(lines.length, 8);
  assert.ok(lines.every((line) => line.length <= 40 && !line.includes('\x1b')));
  assert.equal(lines[7].trim(), 'Good evening');
  assert.match(stdout, /[34]8;5;/);
  assert.doesNotMatch(stdout, /[[;][34]8;2;\d+;\d+;\d+/);
});

test('frame says so when no subtitles match', async () => {
  const { status, stderr } = await matinee(['frame', clip, '--subtitles', 'fr']);
  assert.deepEqual([status, stderr], [0, 'matinee: No subtitles match "fr"; this film has none\n']);
});

test('probe describes a film, a subtitle file and a failure', async () => {
  const { status, width, height, fps, duration, hasAudio, title, subtitles: tracks } = await json(['probe', clip]);
  assert.deepEqual([status, width, height, fps, Math.round(duration)], [0, 160, 90, 25, 4]);
  assert.deepEqual([hasAudio, title, tracks], [true, 'counting', []]);
  assert.match((await matinee(['probe', clip])).stdout, /^Picture +160x90 at 25 fps$/m);
  assert.deepEqual((await json(['probe', subtitles])).cues, [{ start: 1, end: 2.5, text: 'Good evening' }]);
  const failure = await json(['probe', 'gone.mp4']);
  assert.deepEqual([failure.status, failure.error.kind], [1, 'not-found']);
});

test('check prints settings that read back the same, and hides passwords', async () => {
  const config = join(folder, 'resolved.toml');
  const flags = [clip, '--max-bandwidth', '1Gbit', '--speed', '1/3', '--telnet-port', 'off', '--title', 'A "B"'];
  writeFileSync(config, (await matinee(['check', ...flags])).stdout);
  const env = { MATINEE_TELNET_PORT: '' };
  const again = await matinee(['check', '--config', config, '--json'], { env });
  assert.deepEqual({ status: again.status, ...JSON.parse(again.stdout) }, await json(['check', ...flags]));

  const { stdout } = await matinee(['check', '--nats', 'nats://me:sesame@127.0.0.1', '--nats-token', 'sesame']);
  assert.match(stdout, /nats:\/\/\*\*\*@127/);
  assert.doesNotMatch(stdout, /sesame/);
});

test('check fails for an item that cannot be played, and lists the rest', async () => {
  const { status, ok, rooms } = await json(['check', clip, 'gone.mp4']);
  assert.deepEqual(
    [status, ok, rooms[0].programme[0].title, rooms[0].errors[0].kind],
    [1, false, 'counting', 'not-found'],
  );
});

test('check fails for marks that leave nothing to play, as serve does', async () => {
  const { status, error } = await json(['check', clip, '--start', '5:00']);
  assert.equal(status, 1);
  assert.match(error.message, /nothing to play from 5:00/);
});

test('formats lists what ffmpeg reads', async () => {
  const { status, stdout } = await matinee(['formats']);
  assert.equal(status, 0);
  assert.match(stdout, /Containers:.*matroska.*Video codecs:.* h264 /s);
});
