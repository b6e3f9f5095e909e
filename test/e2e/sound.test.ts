// The lines for sound, typed into a shell with real OpenSSH. How well they keep time is the benchmark's to say.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, type TestContext, test } from 'node:test';
import { framesOf, isSilent } from '../../src/media/sound/mp3-format.ts';
import { LOOPBACK } from '../support/clients.ts';
import { countingClip, ffmpeg, scratchFolder } from '../support/clips.ts';
import { needs, runProgram, sshArguments } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const OPENSSH = needs('ssh', 'script');
const TAG_BYTES = 36;
const clip = JSON.stringify(await countingClip({ seconds: 120, sound: true }));
const config = join(scratchFolder(), 'matinee.toml');
writeFileSync(
  config,
  `[rooms.main]\nsources = [${clip}]\n[rooms.vault]\nsources = [${clip}]\nhidden = true\ninvite = "open-sesame-now"\n`,
);
const server = await startServer({ after }, ['--config', config, '--workers', '2']);
const SSH = sshArguments(server.ports.ssh);

/** Runs a line as it is printed, but for the host keys, and says how it ended. */
function type(t: TestContext, line: string) {
  const run = ['sh', '-c', `${line.replace(/^ssh/, `ssh ${SSH.join(' ')}`)}; echo "ended $?"`];
  return watch(t, { via: 'command', run, cols: 140, rows: 40, record: true });
}

async function help(user: string): Promise<string> {
  const { status, stdout } = await runProgram('ssh', [...SSH, `${user}@${LOOPBACK}`, 'help']);
  assert.equal(status, 0);
  return stdout;
}

test('help prints whole lines, and names a hidden room only to one who has its code', OPENSSH, async () => {
  const line = `ssh -t -p ${server.ports.ssh} localhost av | mpv --no-terminal --profile=low-latency --cache=no -`;
  const [stranger, guesser, guest] = await Promise.all(['ada', 'vault+wrong', 'vault+open-sesame-now'].map(help));
  assert.ok(stranger.split('\n').includes(line), stranger);
  assert.equal(guesser, stranger);
  assert.match(guest, / vault\+open-sesame-now@localhost av \| /);
  assert.match(guest, /^mpv .* 'http:\/\/localhost:\d+\/vault\/audio\?invite=open-sesame-now'$/m);
});

test('av is one seat, whose sound follows the viewer to a private screening and the lobby', OPENSSH, async (t) => {
  const file = join(scratchFolder(), 'heard.mp3');
  const viewer = type(t, `ssh -t vault+open-sesame-now@${LOOPBACK} av | cat >${file}`);
  const hears = (what: 'tone' | 'silence') => {
    const before = existsSync(file) ? statSync(file).size : 0;
    return until(() => {
      const bytes = readFileSync(file);
      const last = framesOf(bytes.subarray(TAG_BYTES)).slice(-16, -1);
      return bytes.length > before + 8000 && last.every((frame) => isSilent(frame) === (what === 'silence'));
    }, what);
  };
  await viewer.shows('1 watching');
  await hears('tone');
  viewer.send('++-');
  await viewer.shows('Sound 50 ms later');
  viewer.send('p');
  await viewer.shows('Your own screening');
  for (const [key, what] of [
    ['m', 'silence'],
    ['m', 'tone'],
    ['l', 'silence'],
  ] as const) {
    viewer.send(key);
    await hears(what);
  }
  viewer.send('q');
  await viewer.shows('ended 0');
  const decoded = await ffmpeg.run(['-v', 'error', '-i', file, '-f', 'null', '-'], { timeoutMs: 60_000 });
  assert.deepEqual([decoded.code, decoded.log], [0, '']);
});

test('one who is turned away reads why, and the player is not given it', OPENSSH, async (t) => {
  const full = await startServer(t, ['--max-viewers', '1']);
  await full.join('telnet').shows('watching');
  const run = ['sh', '-c', `ssh -t ${sshArguments(full.ports.ssh).join(' ')} ${LOOPBACK} av >/dev/null`];
  await watch(t, { via: 'command', run }).shows('Sorry, ');
});

for (const player of ['mpv', 'ffplay']) {
  test(`q ends both ssh and ${player}`, needs('ssh', 'script', player), async (t) => {
    const line = (await help('ada')).split('\n').find((it) => it.includes(` av | ${player}`)) ?? '';
    const viewer = type(
      t,
      line.replace('| mpv', '| mpv --ao=null').replace('| ffplay', '| SDL_AUDIODRIVER=dummy ffplay'),
    );
    await seesMotion(viewer);
    viewer.send('q');
    await viewer.shows('ended 0');
  });
}

test('without a player or without -t, the lines to type come in place of the sound', OPENSSH, async (t) => {
  for (const line of [`ssh -t ${LOOPBACK} av`, `ssh -t ${LOOPBACK} audio`, `ssh ${LOOPBACK} av`]) {
    const viewer = type(t, line);
    await viewer.shows('ended 2');
    assert.match(viewer.text(), /^This command needs a player.*\n\n.*\nssh -t .* av \| mpv /);
    assert.ok(!viewer.recorded().includes(0xff));
  }
});
