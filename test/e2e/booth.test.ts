import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { dubbed } from '../media/sound/listening.ts';
import { LOOPBACK } from '../support/clients.ts';
import { colourClip, countingClip, ffmpeg, scratchFolder } from '../support/clips.ts';
import { needs, runProgram, sshArguments } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { HOSTKEYS, MATINEE, type RunningServer, seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { assertRestored, showsCount } from './checks.ts';

const OPENSSH = needs('ssh', 'ssh-keygen', 'script');
const clip = await countingClip({ seconds: 60, sound: true });
const folder = scratchFolder();
const [operator, stranger] = ['operator', 'stranger'].map((name) => join(folder, name));
if (!OPENSSH.skip) {
  for (const key of [operator, stranger]) await runProgram('ssh-keygen', ['-qt', 'ed25519', '-N', '', '-f', key]);
}

const asOperator = (server: RunningServer, key = operator) => [
  '-i',
  key,
  ...sshArguments(server.ports.ssh),
  `booth@${LOOPBACK}`,
];
const booth = (server: RunningServer, line: string, key = operator) =>
  runProgram('ssh', [...asOperator(server, key), line]);

test("the booth's commands work on everyone's screening", OPENSSH, async (t) => {
  const films = scratchFolder();
  copyFileSync(await colourClip('blue', 30), join(films, 'blue.mp4'));
  const server = await startServer(t, [clip, '--operators', `${operator}.pub`, '--media-folders', films]);
  const [first, second] = [server.join('ssh'), server.join('telnet')];
  const run = async (line: string) => {
    const { status, stdout, stderr } = await booth(server, line);
    assert.equal(status, 0, `${line}: ${stderr}`);
    return stdout;
  };
  const allShow = (count: number) => Promise.all([first, second].map((viewer) => showsCount(viewer, count)));

  await run('pause');
  await run('seek 0:30');
  await allShow(750);
  await run('step -2');
  await allShow(748);
  const [{ name, state, title, position, duration, speed, viewers }] = JSON.parse(await run('status --json')).rooms;
  assert.deepEqual([name, state, title, speed, viewers], ['main', 'paused', 'counting', 1, 2]);
  assert.deepEqual([Math.round(25 * position), Math.round(duration)], [748, 60]);

  second.send('p');
  await second.shows('private');
  second.send('.');
  await showsCount(second, 749, 760);
  await showsCount(first, 748);
  second.send('p');
  await allShow(748);

  await Promise.all([
    first.shows('Ices in the foyer'),
    second.shows('Ices in the foyer'),
    run('say Ices in the foyer'),
  ]);
  assert.equal((await booth(server, `queue ${clip}`)).status, 1);
  for (const line of [`queue ${films}/blue.mp4`, 'next', 'play']) await run(line);
  await until(() => first.pixel(40, 20)[2] > 200 && first.pixel(40, 20)[0] < 50, 'the queued film');

  const { id } = JSON.parse(await run('viewers --json')).viewers.find(({ protocol }) => protocol === 'telnet');
  await run(`kick ${id}`);
  await second.closed;
  assertRestored(second);
  await run('ban 127.0.0.9');
  await server.join('telnet', { from: '127.0.0.9' }).shows('banned');

  const unknown = await booth(server, 'rewind');
  assert.equal(unknown.status, 2);
  assert.match(unknown.stderr, /pause.*seek/);
});

test('only a listed key opens the booth, and a reload changes the list', OPENSSH, async (t) => {
  const operators = join(folder, 'operators');
  copyFileSync(`${operator}.pub`, operators);
  const server = await startServer(t, [clip, '--operators', operators]);
  assert.equal((await booth(server, 'pause', stranger)).status, 255);
  assert.equal((await runProgram('ssh', [...sshArguments(server.ports.ssh), LOOPBACK, 'pause'])).status, 2);
  assert.match((await booth(server, 'status')).stdout, /playing/);

  writeFileSync(operators, 'not a key');
  const refused = await booth(server, 'reload');
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /operators, line 1/);
  copyFileSync(`${stranger}.pub`, operators);
  assert.equal((await booth(server, 'reload')).status, 0);
  assert.equal((await booth(server, 'status')).status, 255);

  const desk = watch(t, { via: 'command', run: ['ssh', ...asOperator(server, stranger)], cols: 100, rows: 30 });
  await desk.shows('counting');
  await server.stop();
  await desk.closed;
  assertRestored(desk);
});

test("serve --booth opens the console on the host's terminal", needs('script'), async (t) => {
  const ports = ['--ssh-port', 'off', '--telnet-port', '0', '--http-port', 'off', '--admin-port', 'off'];
  const run = [...MATINEE, 'serve', clip, '--booth', '--hostkeys', HOSTKEYS, ...ports];
  const desk = watch(t, { via: 'command', run, cols: 100, rows: 30 });
  await desk.shows(/playing/i, 120_000);
  desk.send(' ');
  await desk.shows(/paused/i);
  desk.send('q');
  await desk.shows('the screening goes on');
  assertRestored(desk);
  assert.match(desk.text(), /INFO.*booth command/);
  desk.send('\x03');
  assert.equal(await desk.closed, 0);
});

test("an operator's audio command chooses a track, unless it names a room", OPENSSH, async (t) => {
  const film = await dubbed([{ language: 'eng' }, { language: 'ger' }]);
  const server = await startServer(t, [film, '--operators', `${operator}.pub`]);
  assert.match((await booth(server, 'audio de')).stdout, /audio de/);
  assert.match((await booth(server, 'audio fr')).stderr, /this film has en, de/);
  const ssh = spawn('ssh', [...asOperator(server), 'audio main'], { stdio: 'ignore' });
  t.after(() => ssh.kill());
  await until(async () => (await server.metric('matinee_sound_listeners')) === 1, 'the operator to listen');
});

test("ssh host audio streams the film's sound", needs('ssh'), async (t) => {
  const server = await startServer(t, [clip]);
  const ssh = spawn('ssh', [...sshArguments(server.ports.ssh), LOOPBACK, 'audio'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  t.after(() => ssh.kill());
  const chunks: Buffer[] = [];
  ssh.stdout.on('data', (chunk) => chunks.push(chunk));
  await until(() => Buffer.concat(chunks).length > 40_000, 'some seconds of sound');
  assert.equal(await server.metric('matinee_sound_listeners'), 1);
  await seesMotion(server.join('telnet'));

  const heard = join(folder, 'heard.mp3');
  writeFileSync(heard, Buffer.concat(chunks));
  const { log } = await ffmpeg.run(['-i', heard, '-af', 'bandpass=440,volumedetect', '-f', 'null', '-'], {
    timeoutMs: 60_000,
  });
  assert.ok(Number(/mean_volume: (\S+)/.exec(log)?.[1]) > -35, log);
  ssh.kill();
  await until(async () => (await server.metric('matinee_sound_listeners')) === 0, 'the listener to be gone');
});
