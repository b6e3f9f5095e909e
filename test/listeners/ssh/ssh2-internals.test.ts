import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { startListeners } from '../harness.ts';

const require = createRequire(import.meta.url);

test('ssh2 is pinned to the version that is installed', () => {
  assert.equal(require('../../../package.json').dependencies.ssh2, require('ssh2/package.json').version);
});

test('an ssh2 that lacks a private part stops the start, and the error names the part', async (t) => {
  for (const [owner, name, path] of [
    [require('ssh2/lib/protocol/Protocol.js').prototype, 'ping', 'protocol.ping'],
    [require('ssh2/lib/protocol/kex.js'), 'KexInit', 'kex.KexInit'],
    [require('ssh2/lib/utils.js').ChannelManager.prototype, 'remove', 'client._chanMgr.remove'],
  ]) {
    const part = Object.getOwnPropertyDescriptor(owner, name);
    delete owner[name];
    const starting = startListeners(t).finally(() => Object.defineProperty(owner, name, part));
    await assert.rejects(starting, {
      name: 'ListenerError',
      message: new RegExp(`has no ${path}; install the version`),
    });
  }
});

test("no other file reaches for ssh2's private parts", () => {
  const folder = new URL('../../../src/listeners/ssh/', import.meta.url);
  const reaches = (file: string) => /[.{] ?_[a-z]|ssh2\/lib/.test(readFileSync(new URL(file, folder), 'utf8'));
  assert.deepEqual(readdirSync(folder).filter(reaches), ['ssh2-internals.ts']);
});
