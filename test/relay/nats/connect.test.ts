// Finding NATS and being let in.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { nkeys } from '@nats-io/transport-node';
import { checkClientInternals } from '../../../src/relay/nats/client-internals.ts';
import { clientOptions, type NatsOptions } from '../../../src/relay/nats/client-options.ts';
import { connectToNats } from '../../../src/relay/nats/connect.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { scratchFolder } from '../../support/clips.ts';
import { needs, runProgram } from '../../support/programs.ts';
import { startNats } from '../nats-server.ts';
import { recordedLog, via } from '../origin-and-edge.ts';

const NATS = needs('nats-server');
const REFUSED = /cannot connect to NATS at 127.0.0.1:\d+: it refused the credentials/;

async function enter(url: string, options: Partial<NatsOptions> = {}): Promise<void> {
  await (await connectToNats(via(url, options), recordedLog().log, () => {})).close();
}

const seedOf = (pair) => Buffer.from(pair.getSeed()).toString();

function jwt(issuer, subject, nats): string {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const claims = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), iat: 1, nats: { version: 2, ...nats } };
  const signed = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode(claims)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

test('wrong settings are named before anything is dialled, without their passwords', () => {
  const secret = { file: 'some.file', text: 'hello' };
  const faults: [Partial<NatsOptions>, RegExp][] = [
    [{ urls: ['http://u:secret@localhost'] }, /^RangeError: --nats: expected nats:.*not "http:\/\/localhost"$/],
    [{ urls: ['nats://localhost:99999'] }, /--nats: expected/],
    [{ urls: ['nats://'] }, /--nats: expected/],
    [{ subject: 'a.>' }, /--nats-subject: expected/],
    [{ password: 'x' }, /needs --nats-user/],
    [{ user: 'x', token: 'y' }, /not both/],
    [{ creds: secret }, /some.file: this is not a NATS credentials file/],
    [{ nkey: secret }, /some.file: this is not an NKey seed/],
    [{ ca: secret }, /some.file: this is not a PEM certificate/],
    [{ cert: secret }, /both or neither/],
    [{ cert: secret, key: secret }, /not a PEM certificate and its key/],
  ];
  for (const [options, fault] of faults) assert.throws(() => clientOptions(via('localhost', options)), fault);
  const urls = ['NATS://one', 'two:1', 'tls://[::1]:2/'];
  assert.deepEqual(clientOptions(via('', { urls })).servers, ['one:4222', 'two:1', '[::1]:2']);
});

test('a port where something else listens, or nothing, is a clear error', async () => {
  const server = net.createServer((socket) => socket.on('error', () => {}).end('SSH-2.0-other\r\n'));
  await once(server.listen(0, LOOPBACK), 'listening');
  const url = `nats://${LOOPBACK}:${(server.address() as net.AddressInfo).port}`;
  await assert.rejects(enter(url), /it is not a NATS server/);
  await once(server.close(), 'close');
  await assert.rejects(enter(url), /the connection was refused; is nats-server running there\?/);
});

test('a client without the private fields that are used is named', () => {
  const connection = { protocol: { transport: { socket: new net.Socket() }, servers: { pool: [] } } };
  assert.throws(
    () => checkClientInternals(connection),
    /transport-node lacks servers.servers\[\].lastConnect; install/,
  );
});

test('NATS is found again after the wall clock has been set back', NATS, async (t) => {
  const nats = await startNats(t);
  const { log, logged } = recordedLog();
  const connection = await connectToNats(via(nats.url), log, () => {});
  t.after(() => connection.close());
  const now = Date.now;
  t.mock.method(Date, 'now', () => now() - 3_600_000);
  await nats.kill();
  await nats.start();
  await logged(/NATS is back/);
});

test('a password or a token is taken from its setting or from the URL', NATS, async (t) => {
  const { url } = await startNats(t, 'authorization { user: ann, password: "p@ss" }');
  await enter(url, { user: 'ann', password: 'p@ss' });
  await enter(url.replace('//', '//ann:p%40ss@'));
  await assert.rejects(enter(url, { user: 'ann', password: 'wrong' }), REFUSED);
  await assert.rejects(enter(url), REFUSED);

  const byToken = await startNats(t, 'authorization { token: sesame }');
  await enter(byToken.url, { token: 'sesame' });
  await enter(byToken.url.replace('//', '//sesame@'));
});

test('an NKey seed and a credentials file are taken', NATS, async (t) => {
  const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
  const byKey = await startNats(t, `authorization { users: [{ nkey: ${user.getPublicKey()} }] }`);
  await enter(byKey.url, { nkey: { file: 'user.nk', text: `${seedOf(user)}\n` } });
  await assert.rejects(enter(byKey.url, { nkey: { file: 'user.nk', text: seedOf(nkeys.createUser()) } }), REFUSED);

  const unlimited = { subs: -1, data: -1, payload: -1 };
  const accountJwt = jwt(operator, account, { type: 'account', limits: { ...unlimited, conn: -1 } });
  const { url } = await startNats(
    t,
    `operator: "${jwt(operator, operator, { type: 'operator' })}"
    resolver: MEMORY
    resolver_preload: { ${account.getPublicKey()}: "${accountJwt}" }`,
  );
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------`;
  const userJwt = jwt(account, user, { type: 'user', ...unlimited });
  const text = `${block('NATS USER JWT', userJwt)}\n\n${block('USER NKEY SEED', seedOf(user))}`;
  for (const saved of [text, `${text}\n`.replaceAll('\n', ' \n')]) {
    await enter(url, { creds: { file: 'user.creds', text: saved } });
  }
  await assert.rejects(enter(url), REFUSED);
});

/** A server that demands its own certificate of clients too. */
async function startTlsNats(t: TestContext, name: string) {
  const folder = scratchFolder();
  const [cert, key] = ['cert.pem', 'key.pem'].map((file) => join(folder, file));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=nats'.split(' ');
  await runProgram('openssl', [...request, '-addext', `subjectAltName=${name}`, '-out', cert, '-keyout', key]);
  const read = (file: string) => ({ file, text: readFileSync(file, 'utf8') });
  const config = `tls { cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}", verify: true, timeout: 30 }`;
  return { url: (await startNats(t, config)).url, pems: { ca: read(cert), cert: read(cert), key: read(key) } };
}

test("TLS checks the server's certificate, and shows the client's", needs('nats-server', 'openssl'), async (t) => {
  const { url, pems } = await startTlsNats(t, `IP:${LOOPBACK}`);
  await enter(url, pems);
  await assert.rejects(enter(url, { ...pems, ca: undefined }), /certificate is not trusted.*--nats-tls-ca/);
  await assert.rejects(enter(url, { ca: pems.ca }), /cannot connect to NATS/);

  const misnamed = await startTlsNats(t, 'DNS:nats.example.org');
  await assert.rejects(enter(misnamed.url, misnamed.pems), /not trusted.*does not match/);
  const plain = await startNats(t);
  await assert.rejects(enter(plain.url.replace('nats:', 'tls:')), /does not offer TLS/);
});
