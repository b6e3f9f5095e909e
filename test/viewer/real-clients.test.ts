// The real server, as a viewer meets it: through real clients and multiplexers, with a real film.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { after, type TestContext, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOOPBACK } from '../support/clients.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { needs, runProgram, skipFor, sshArguments } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { countOn, seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const FPS = 25;
const LINUX = skipFor(process.platform !== 'linux' && 'needs /proc');
const server = await startServer({ after }, [await countingClip({ seconds: 120 }), '--max-private', '1']);
const SSH = `ssh ${sshArguments(server.ports.ssh).join(' ')} ${LOOPBACK}`;
const TELNET = `telnet ${LOOPBACK} ${server.ports.telnet}`;

/** Watches from a shell, leaves, and checks that the shell is given what is typed next and nothing else. */
async function visitFrom(t: TestContext, shell: string, client: string, colors: string, env = {}) {
  const viewer = watch(t, { via: 'command', run: shell, env: { PS1: 'ready>', ...env } });
  await viewer.shows('ready>');
  viewer.send(`${client}; echo left-$((1 + 1)); read typed; echo "got[$typed]"\r`);
  await viewer.shows('watching');
  viewer.send('?');
  await viewer.shows(new RegExp(`colours: ${colors}.*\\n.*glyphs: half`));
  await seesMotion(viewer, 2);
  viewer.send('q');
  await viewer.shows('left-2');
  viewer.send('x\r');
  await viewer.shows('got[x]');
  assert.doesNotMatch(viewer.text(), /[▀▄█]|watching/);
  viewer.send('exit\r');
  await viewer.closed;
}

test('OpenSSH sends no COLORTERM, and still gets truecolor', needs('ssh', 'script'), (t) =>
  visitFrom(t, 'sh', SSH, 'truecolor'),
);

test('telnet inside tmux gets truecolor', needs('telnet', 'tmux', 'script'), (t) => {
  const socket = join(scratchFolder(), 'tmux');
  t.after(() => runProgram('tmux', ['-S', socket, 'kill-server']));
  return visitFrom(t, `tmux -S ${socket} -f /dev/null new env 'PS1=ready>' sh`, TELNET, 'truecolor');
});

test('OpenSSH inside GNU screen in a stock xterm gets 16 colours', needs('ssh', 'screen', 'script'), (t) => {
  const env = { SCREENDIR: scratchFolder(), TERM: 'xterm' };
  t.after(() => runProgram('screen', ['-X', 'quit'], { env }));
  return visitFrom(t, 'screen -c /dev/null sh', SSH, '16', env);
});

test('a private screening has the controls, changes nothing for others, and frees its place', LINUX, async () => {
  const [ada, bob] = [server.join('ssh'), server.join('telnet')];
  await Promise.all([seesMotion(ada), seesMotion(bob)]);
  ada.send(' ');
  await ada.shows('Press p for your own');
  ada.send('p');
  await ada.shows('private');
  ada.send(' ');
  await ada.shows('Paused');
  const moves = (keys: string, frame: number) => {
    ada.send(keys);
    return until(
      () => countOn(ada) === frame,
      () => `frame ${frame}, not ${countOn(ada)}`,
    );
  };
  await moves('\x1b[B\x1b[B', 0);
  await moves('...', 3);
  await moves(',', 2);
  await moves('\x1b[A\x1b[C\x1b[C', 2 + 70 * FPS);
  await moves('\x1b[D', 2 + 65 * FPS);
  await until(async () => {
    const before = ada.client.wireBytes();
    await sleep(1100);
    return ada.client.wireBytes() === before;
  }, 'a paused picture to cost nothing');
  ada.send('[[r ');
  await ada.shows('◄ 1/2x');
  await until(() => countOn(ada) < 65 * FPS, 'the film to run backwards');
  ada.send('9');
  await ada.shows('Volume 90%');

  await bob.shows('► ');
  await seesMotion(bob);
  bob.send('p');
  await bob.shows('All private screenings are taken');
  const decoders = server.children('ffmpeg');
  await ada.close();
  // The place is free once the server has reaped the private decoder, which it has by its next answer.
  const isAlone = async () => (await server.metric('matinee_viewers')) === 1;
  await until(isAlone, 'the server to see Ada go');
  await until(() => decoders.filter((pid) => existsSync(`/proc/${pid}`)).length <= 1, "the room's decoder alone");
  assert.ok(await isAlone());
  bob.send('p');
  await bob.shows('Your own screening');
  bob.send('p');
  await bob.shows('Back with everyone');
  await seesMotion(bob);
});

test('floods of keys and resizes hurt nobody else, and end at the last size', async () => {
  const [rough, calm] = [server.join('telnet'), server.join('ssh')];
  await Promise.all([seesMotion(rough), seesMotion(calm)]);
  for (let i = 0; i < 500; i++) {
    rough.client.resize(1 + ((i * 37) % 900), 1 + ((i * 11) % 300));
    rough.send('??\x1b[1;1R\x0c');
  }
  rough.resize(100, 30);
  await seesMotion(calm);
  await until(() => rough.lines()[29].trimEnd().endsWith('q quit'), 'the status line at the last size');
  rough.send('q');
  await rough.closed;
  assert.equal(rough.terminal.buffer.active.type, 'normal');
});

test('a window beyond the largest size is drawn on as the largest, without scrolling', async () => {
  const viewer = server.join('ssh', { cols: 700, rows: 220 });
  await until(() => viewer.lines()[199].includes('q quit'), 'the status line on row 200');
  await until(() => viewer.pixels({ x: 0, y: 100, width: 640, height: 200 }).some((value) => value > 200), 'a picture');
  assert.equal(viewer.lines().slice(200).join('').trim(), '');
});

test('with workers, each of several quick keys builds on the one before', async (t) => {
  const server = await startServer(t, [await countingClip({ seconds: 120 }), '--workers', '2']);
  const viewer = server.join('telnet');
  await viewer.shows('watching');
  viewer.send('p');
  await viewer.shows('Your own screening');
  viewer.send(']]]');
  await viewer.shows('► 2x');
  viewer.send('999');
  await viewer.shows('Volume 70%');
});
