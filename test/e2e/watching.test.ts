import assert from 'node:assert/strict';
import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LOOPBACK } from '../support/clients.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { needs, runProgram, skipFor, sshArguments } from '../support/programs.ts';
import { watch } from '../support/screen.ts';
import { countOn, seesMotion, startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';
import { assertRestored, isRunning, ON_LINUX, showsCount } from './checks.ts';

const clip = await countingClip({ seconds: 20 });

test('ssh and telnet show the same moment, and SIGTERM restores both', needs('ssh', 'telnet', 'script'), async (t) => {
  const server = await startServer(t, [clip]);
  const { ssh: sshPort, telnet: telnetPort } = server.ports;
  assert.ok(server.stdout.includes(`ssh -p ${sshPort} localhost\n`), server.stdout);
  assert.ok(server.stdout.includes(`telnet localhost ${telnetPort}\n`), server.stdout);
  assert.match(server.stdout, /--host 0\.0\.0\.0/);

  const ssh = watch(t, { via: 'command', run: ['ssh', ...sshArguments(sshPort), LOOPBACK] });
  await until(() => countOn(ssh) > 25, 'a second of film, so that the next viewer is late');
  const telnet = watch(t, { via: 'command', run: ['telnet', LOOPBACK, String(telnetPort)] });
  await seesMotion(telnet);
  await until(() => countOn(ssh) > 0 && countOn(ssh) === countOn(telnet), 'the same frame on both screens');
  await Promise.all([ssh, telnet].map((viewer) => viewer.shows(/counting.*2 watching/)));

  assert.equal(await server.stop(), 0);
  assert.equal(await ssh.closed, 0);
  await telnet.closed;
  for (const viewer of [ssh, telnet]) {
    assertRestored(viewer);
    assert.match(viewer.text(), /Thank you for watching/);
  }
});

test(
  'one decoder serves every kind of client, and none outlives the server',
  skipFor(!ON_LINUX && 'needs /proc'),
  async (t) => {
    // The film must not fit the buffer, or its decoder would be done before it was counted.
    const server = await startServer(t, [await countingClip({ seconds: 150 }), '--buffer', '4MB']);
    const viewers = [server.join('ssh'), server.join('telnet'), server.join('raw')];
    await Promise.all(viewers.map((viewer) => seesMotion(viewer)));
    await until(() => server.children('ffmpeg').length === 1, 'a single decoder');

    viewers[0].send('q');
    assert.equal(await viewers[0].closed, 0);
    assertRestored(viewers[0]);
    await seesMotion(viewers[1]);

    const decoders = await until(() => server.children('ffmpeg').length > 0 && server.children('ffmpeg'), 'a decoder');
    await server.stop('SIGINT');
    for (const pid of decoders) await until(() => !isRunning(pid), `the end of ffmpeg ${pid}`);
  },
);

test('with no source there is the reel, and the host keys are private and kept', needs('ssh-keygen'), async (t) => {
  const hostkeys = join(scratchFolder(), 'keys');
  const fingerprintsOf = (text: string) => text.match(/SHA256:\S+/g) ?? [];
  const server = await startServer(t, ['--hostkeys', hostkeys]);
  const viewer = server.join('telnet');
  const pictures = new Set<string>();
  await until(() => pictures.add(viewer.pixels({ height: 40 }).join()).size > 5, 'the reel to move');
  await server.stop();

  const keys = readdirSync(hostkeys).filter((name) => !name.endsWith('.pub'));
  assert.equal(keys.length, 2);
  for (const key of keys.map((name) => join(hostkeys, name))) {
    assert.equal(statSync(key).mode & 0o777, 0o600);
    const [fingerprint] = fingerprintsOf((await runProgram('ssh-keygen', ['-lf', key])).stdout);
    assert.ok(server.stdout.includes(fingerprint), key);
  }
  const again = await startServer(t, ['--hostkeys', hostkeys]);
  assert.deepEqual(fingerprintsOf(again.stdout), fingerprintsOf(server.stdout));
});

test('a sidecar is shown by its language, and a language that no track has is pointed out', async (t) => {
  const film = join(scratchFolder(), 'film.mp4');
  copyFileSync(clip, film);
  writeFileSync(
    film.replace('.mp4', '.es.srt'),
    Buffer.from('1\r\n00:00:00,000 --> 00:00:20,000\r\n¿Qué pasó, señor?\r\n', 'latin1'),
  );
  const spanish = await startServer(t, [film, '--subtitles', 'es']);
  await spanish.join('ssh').shows('¿Qué pasó, señor?');
  assert.doesNotMatch(spanish.stderr, /No subtitles/);
  const german = await startServer(t, [film, '--subtitles', 'de']);
  await german.logged(/No subtitles match "de"; this film has es/);
});

test('a film on standard input loops between its marks, for curl too', needs('curl', 'script'), async (t) => {
  const input = readFileSync(await countingClip({ name: 'piped.mkv' }));
  const server = await startServer(t, ['-', '--start', '1', '--end', '2'], { input });
  const curl = watch(t, { via: 'command', run: ['curl', '-sN', server.url('http', '/?size=80x24')], mute: true });
  await showsCount(curl, 40, 49);
  await showsCount(curl, 25, 35);
  await showsCount(curl, 40, 49);
});
