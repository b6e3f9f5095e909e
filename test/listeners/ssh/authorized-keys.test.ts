import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import ssh2 from 'ssh2';
import { ListenerError } from '../../../src/listeners/error.ts';
import { parseOperators } from '../../../src/listeners/ssh/authorized-keys.ts';
import { generateKey, parseKey } from '../../../src/listeners/ssh/key-crypto.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { needs, runProgram, sshArguments } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';
import { insideOf, logIn, OPENSSH_BUILDS, openShell, scratch, startListeners } from '../harness.ts';

async function keyPair() {
  const privateKey = await generateKey('ed25519');
  return { privateKey, line: `ssh-ed25519 ${parseKey(privateKey).getPublicSSH().toString('base64')}` };
}
const [operator, stranger] = [await keyPair(), await keyPair()];
const command = async ({ operator }) => (operator ? 0 : 9);

test('the file is read as OpenSSH reads it, however its lines end', () => {
  const lines = ['# staff', '', `  ${operator.line} a comment`, `restrict,PTY\t${stranger.line.replace(' ', '\t')} `];
  for (const end of ['\n', '\r\n', '\r']) {
    assert.deepEqual(parseOperators(lines.join(end), 'keys'), [operator.line, stranger.line]);
  }
});

test('a line that cannot be honoured names itself and the cause', () => {
  for (const [line, cause] of [
    [`from="192.0.2.1, 192.0.2.2" ${operator.line}`, 'the option "from" is not supported'],
    [`cert-authority ${operator.line}`, 'the option "cert-authority" is not supported'],
    [operator.line.slice(0, -9), 'the ssh-ed25519 key is damaged'],
    [operator.privateKey, 'this is a private key'],
    ['---- BEGIN SSH2 PUBLIC KEY ----', 'convert this key with ssh-keygen'],
    ['ssh-dss AAAA', 'ssh-dss keys are not supported'],
    ['hello', 'expected a public key'],
  ]) {
    assert.throws(() => parseOperators(`\n${line}`, 'keys'), { message: new RegExp(`^keys, line 2: ${cause}`) });
  }
});

for (const [type, name] of [
  ['ed25519', 'OpenSSH'],
  ['ecdsa', 'OpenSSH'],
  ['rsa', 'OpenSSH'],
  ['rsa', 'a newer OpenSSH'],
]) {
  const program = OPENSSH_BUILDS[name];
  test(`${name} opens the booth of a full server with an ${type} key`, needs(program, 'ssh-keygen'), async (t) => {
    const file = join(scratch(t), 'id');
    await runProgram('ssh-keygen', ['-q', '-t', type, '-N', '', '-f', file]);
    const operators = parseOperators(readFileSync(`${file}.pub`, 'utf8'), 'keys');
    const { ports } = await startListeners(t, { operators: () => operators, command, maxViewers: 0 });
    const ssh = (...args) => runProgram(program, [...sshArguments(ports.ssh), ...args, `booth@${LOOPBACK}`, 'status']);
    assert.equal((await ssh('-i', file)).status, 0);
    assert.match((await ssh()).stderr, /Permission denied \(publickey\)/);
  });
}

test('the answer to "would this key do?" names the very algorithm that was asked about', async (t) => {
  const rsa = parseKey(await generateKey('rsa'));
  const operators = [`ssh-rsa ${rsa.getPublicSSH().toString('base64')}`, operator.line];
  const { ports } = await startListeners(t, { operators: () => operators });
  for (const [user, key, algorithm] of [
    ['booth', rsa, 'rsa-sha2-512'],
    ['booth', rsa, 'rsa-sha2-256'],
    ['booth', parseKey(operator.line), 'ssh-ed25519'],
    ['guest', rsa, 'rsa-sha2-512'],
  ]) {
    const client = new ssh2.Client().on('error', () => {});
    t.after(() => void client.destroy());
    const answer = await new Promise((resolve) => {
      const authHandler = () => {
        const { protocol, handlers } = insideOf(client);
        // ssh2 hands over the name just as it came in the PK_OK message.
        handlers.USERAUTH_PK_OK = (_protocol, name) => resolve(name);
        protocol.authPK(user, key, algorithm);
      };
      client.connect({ host: LOOPBACK, port: ports.ssh, username: user, authHandler });
    });
    assert.equal(answer, algorithm);
  }
});

test("a stranger's key, a password and a signature by another key do not open the booth", async (t) => {
  const { ports } = await startListeners(t, { operators: () => [operator.line] });
  const agent = Object.assign(new ssh2.BaseAgent(), {
    getIdentities: (reply) => reply(null, [parseKey(operator.line)]),
    sign: (_key, data, _options, reply) => reply(null, parseKey(stranger.privateKey).sign(data)),
  });
  for (const config of [{ privateKey: stranger.privateKey }, { password: 'booth' }, { agent }]) {
    await assert.rejects(logIn(t, ports.ssh, { username: 'Booth', ...config }), /authentication methods failed/);
  }
});

test('an operator is an ordinary viewer under any other name, and so is everyone with no file', async (t) => {
  let operators = [operator.line];
  const server = await startListeners(t, { operators: () => operators });
  async function entersAsOperator(username) {
    await openShell(await logIn(t, server.ports.ssh, { username, privateKey: operator.privateKey }));
    return (await server.next()).operator;
  }
  assert.equal(await entersAsOperator('booth'), true);
  assert.equal(await entersAsOperator('late'), false);
  operators = undefined;
  assert.equal(await entersAsOperator('booth'), false);
});

test('a key that has been removed starts nothing more on a connection that is open', async (t) => {
  let operators = [operator.line];
  const server = await startListeners(t, { operators: () => operators });
  const client = await logIn(t, server.ports.ssh, { username: 'booth', privateKey: operator.privateKey });
  operators = [];
  const { received } = await openShell(client);
  await until(() => received().includes('no longer opens the booth'));
  assert.equal(server.peers.length, 0);
});

test('operators: any text is a list of keys, or an error that names the line and is safe to print', () => {
  const word = fc.constantFrom('ssh-ed25519', 'ssh-rsa', 'sk-\x1b', 'AAAA', '"', '\\', ' ', ',', 'from=', '#', '\n');
  fc.assert(
    fc.property(fc.string({ unit: word, maxLength: 40, size: 'max' }), (text) => {
      try {
        assert.deepEqual(parseOperators(text, 'keys'), []);
      } catch (error) {
        assert.ok(error instanceof ListenerError, error);
        assert.match(error.message, /^keys, line \d+: \P{Cc}+$/u);
      }
    }),
    { seed: 6, numRuns: 1000 },
  );
});
