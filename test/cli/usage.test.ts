import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { LOOPBACK } from '../support/clients.ts';
import { countingClip, scratchFolder } from '../support/clips.ts';
import { type LaunchOptions, matinee } from '../support/server.ts';

const NO_SSH = ['--ssh-port', 'off'];

async function fails(args: string[], status: number, line: RegExp, options?: LaunchOptions) {
  const result = await matinee(args, options);
  assert.match(result.stderr, /^matinee: [^\n\x1b]+\n$/);
  assert.match(result.stderr, line);
  assert.deepEqual([result.status, result.stdout], [status, '']);
}

function fileHolding(name: string, content: string) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  assert.deepEqual(await matinee(['--version']), { status: 0, stdout: `${version}\n`, stderr: '' });
  const help = await matinee(['--help']);
  assert.equal(help.status, 0);
  for (const name of ['serve', 'play', 'frame', 'probe', 'check', 'formats', 'edge']) {
    assert.match(help.stdout, new RegExp(`^  ${name} `, 'm'));
  }
  assert.match((await matinee(['serve', '--help'])).stdout, /--telnet-port .*2323/);
});

test('wrong usage is one line and status 2', async () => {
  await fails(['watch'], 2, /unknown command 'watch'; the commands are serve, /);
  await fails(['serve', '--sshport', '22'], 2, /did you mean --ssh-port/);
  await fails(['serve', '--quality', '\x1b[31mred'], 2, /--quality: expected one of low, good, best/);
  await fails(['serve'], 2, /MATINEE_LOOP: .*forever/, { env: { MATINEE_LOOP: 'often' } });
  await fails(['serve', '--config', fileHolding('m.toml', 'hots = "::"')], 2, /m\.toml: hots: .*"host"/);
  await fails(['serve', '--operators', fileHolding('keys', 'hello')], 2, /keys, line 1/);
  await fails(['serve', '--booth'], 2, /needs a terminal/);
  await fails([await countingClip()], 2, /put serve before it/);
  await fails(['play'], 2, /missing required argument/);
});

test('a source that cannot be played is one line and status 1', async () => {
  await fails(['serve', 'gone.mp4', ...NO_SSH], 1, /gone\.mp4: no such file/);
  await fails(['serve', fileHolding('notes.mp4', 'not a film'), ...NO_SSH], 1, /notes\.mp4: /);
  await fails(['play', 'gone.mp4'], 1, /gone\.mp4: no such file/);
  await fails(['serve', '--ffmpeg', '/no/ffmpeg', ...NO_SSH], 1, /\/no\/ffmpeg: no such program/);
});

test('a taken port is one line and status 1', async (t) => {
  const squatter = createServer().listen(0, LOOPBACK);
  t.after(() => squatter.close());
  await once(squatter, 'listening');
  const port = String((squatter.address() as AddressInfo).port);
  for (const flag of ['--telnet-port', '--admin-port']) {
    await fails(['serve', ...NO_SSH, flag, port], 1, new RegExp(`port ${port}: .*in use.*${flag}`));
  }
});

test('a damaged host key is one line and status 1, and is left as it is', async () => {
  const key = fileHolding('ssh_host_ed25519_key', 'damaged');
  await fails(['serve', '--hostkeys', join(key, '..')], 1, /ssh_host_ed25519_key/);
  assert.equal(readFileSync(key, 'utf8'), 'damaged');
});

test('--proxy-protocol does not take the source for its value', async () => {
  const { stdout } = await matinee(['check', '--json', '--proxy-protocol', await countingClip()]);
  const { settings, rooms } = JSON.parse(stdout);
  assert.deepEqual([settings['proxy-protocol'], rooms[0].programme.length], [['127.0.0.0/8', '::1'], 1]);
});
