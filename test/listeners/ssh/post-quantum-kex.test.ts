import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LOOPBACK } from '../../support/clients.ts';
import { needs, runProgram, sshArguments } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { dial, OPENSSH_BUILDS, startListeners } from '../harness.ts';
import { KEY_SHARE, postQuantumOpening } from '../hostile-clients.ts';

const ssh = OPENSSH_BUILDS['a newer OpenSSH'];

test(
  'a newer OpenSSH gets the post-quantum method with no warning, or another if it prefers',
  needs(ssh),
  async (t) => {
    const { ports } = await startListeners(t);
    for (const [method, option] of [
      ['mlkem768x25519-sha256', 'HostKeyAlgorithms=ssh-ed25519'],
      ['mlkem768x25519-sha256', 'HostKeyAlgorithms=rsa-sha2-512'],
      ['mlkem768x25519-sha256', 'KexAlgorithms=sntrup761x25519-sha512,mlkem768x25519-sha256'],
      ['curve25519-sha256', 'KexAlgorithms=curve25519-sha256,mlkem768x25519-sha256'],
    ]) {
      const { status, stderr } = await runProgram(ssh, ['-v', ...sshArguments(ports.ssh), '-o', option, LOOPBACK, 'x']);
      assert.equal(status, 0, stderr);
      assert.ok(stderr.includes(`kex: algorithm: ${method}`), stderr);
      assert.doesNotMatch(stderr, /post-quantum/);
    }
  },
);

test('a key share that is not valid ends its connection unanswered, and a valid one is answered', async (t) => {
  const server = await startListeners(t);
  const hostKeyIn = (bytes: Buffer) => bytes.includes('\0\0\0\x0bssh-ed25519\0\0\0\x20');
  for (const share of [
    KEY_SHARE.subarray(1),
    Buffer.from(KEY_SHARE).fill(255, 0, 3),
    Buffer.from(KEY_SHARE).fill(0, KEY_SHARE.length - 32),
  ]) {
    const line = dial(t, server.ports.ssh);
    line.socket.write(postQuantumOpening(share));
    await line.closed;
    assert.equal(server.logged.at(-1).kind, 'protocol');
    assert.ok(!hostKeyIn(line.received()));
  }
  const line = dial(t, server.ports.ssh);
  line.socket.write(postQuantumOpening(KEY_SHARE));
  await until(() => hostKeyIn(line.received()));
});
