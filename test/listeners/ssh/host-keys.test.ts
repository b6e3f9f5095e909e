import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadHostKeys } from '../../../src/listeners/ssh/host-keys.ts';
import { generateKey } from '../../../src/listeners/ssh/key-crypto.ts';
import { needs, runProgram, skipFor } from '../../support/programs.ts';
import { scratch } from '../harness.ts';

const [ED25519, RSA] = ['ssh_host_ed25519_key', 'ssh_host_rsa_key'];
const rsaKey = await generateKey('rsa');

test('keys are made once, for the owner alone, and servers that start together agree on them', async (t) => {
  const folder = join(scratch(t), 'new', 'keys');
  const onMade = t.mock.fn();
  const [first, rival] = await Promise.all([loadHostKeys(folder, onMade), loadHostKeys(folder)]);
  assert.deepEqual(rival, first);
  assert.deepEqual(await loadHostKeys(folder, onMade), first);
  assert.equal(onMade.mock.callCount(), 1);
  assert.deepEqual(readdirSync(folder), [ED25519, RSA]);
  for (const name of [ED25519, RSA]) assert.equal(statSync(join(folder, name)).mode & 0o777, 0o600);
});

test("ssh-keygen's keys are taken, and its fingerprints are ours", needs('ssh-keygen'), async (t) => {
  const folder = scratch(t);
  await runProgram('ssh-keygen', ['-q', '-t', 'rsa', '-b', '2048', '-m', 'PEM', '-N', '', '-f', join(folder, RSA)]);
  for (const { type, fingerprint } of await loadHostKeys(folder)) {
    const { stdout } = await runProgram('ssh-keygen', ['-l', '-f', join(folder, `ssh_host_${type}_key`)]);
    assert.equal(stdout.split(' ')[1], fingerprint);
  }
});

test('a key that has been through a Windows editor is the same key', async (t) => {
  const folder = scratch(t);
  writeFileSync(join(folder, RSA), rsaKey);
  const fingerprints = async () => (await loadHostKeys(folder)).map(({ fingerprint }) => fingerprint);
  const before = await fingerprints();
  const text = `\ufeff${readFileSync(join(folder, ED25519), 'utf8').replaceAll('\n', ' \r\n')}\r\n`;
  for (const encoding of ['utf8', 'utf16le']) {
    writeFileSync(join(folder, ED25519), text, encoding);
    assert.deepEqual(await fingerprints(), before);
  }
});

test('a key that cannot be used is named, and nothing is written', async (t) => {
  for (const [text, cause] of [
    ['', 'it is damaged'],
    [rsaKey.slice(0, 900), 'it is damaged'],
    [rsaKey, 'it is of type ssh-rsa, not ed25519'],
  ]) {
    const folder = scratch(t);
    writeFileSync(join(folder, ED25519), text);
    const message = new RegExp(`${ED25519}: cannot read this host key: ${cause}`);
    await assert.rejects(loadHostKeys(folder), { name: 'ListenerError', message });
    assert.deepEqual(readdirSync(folder), [ED25519]);
    assert.equal(readFileSync(join(folder, ED25519), 'utf8'), text);
  }
  const folder = scratch(t);
  mkdirSync(join(folder, RSA));
  await assert.rejects(loadHostKeys(folder), /it is a folder/);
});

test('a folder that cannot be made is an error, not a wait', skipFor(!existsSync('/proc/self') && 'needs /proc'), () =>
  assert.rejects(loadHostKeys('/proc/matinee/keys'), /cannot write a new host key/),
);

test('a disk that fills in mid-write leaves no part of a key, and the next start succeeds', async (t) => {
  const folder = scratch(t);
  writeFileSync(join(folder, RSA), rsaKey);
  const handle = await open(join(folder, RSA));
  await handle.close();
  const full = t.mock.method(Object.getPrototypeOf(handle), 'writeFile', async function (text) {
    await this.write(text.slice(0, 100));
    throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
  });
  await assert.rejects(loadHostKeys(folder), /cannot write a new host key: the disk is full/);
  assert.deepEqual(readdirSync(folder), [RSA]);
  full.mock.restore();
  assert.equal((await loadHostKeys(folder)).length, 2);
});
