import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inflateSync } from 'node:zlib';
import {
  AYT,
  DO,
  DONT,
  IAC,
  IP,
  OPTION,
  SB,
  SE,
  WILL,
  WONT,
} from '../../../src/listeners/telnet/option-state-machine.ts';
import { MAX_SIZE } from '../../../src/terminal/size-and-rect.ts';
import { until } from '../../support/wait.ts';
import { dial, footage, startListeners } from '../harness.ts';

const { naws, ttype, environ, timingMark, mccp2 } = OPTION;
const sub = (option, ...body) => [IAC, SB, option, ...body.flatMap((part) => [...Buffer.from(part)]), IAC, SE];
const REFUSALS = [naws, ttype, environ].flatMap((option) => [IAC, WONT, option]);
const count = (bytes, wanted) => bytes.toString('latin1').split(String.fromCharCode(...wanted)).length - 1;

async function join(t, ...opening) {
  const server = await startListeners(t);
  const line = dial(t, server.ports.telnet);
  line.send(...opening);
  const peer = await server.next();
  return { server, line, peer, terminal: peer.connection.terminal };
}

test('a client that refuses every option is a terminal of 80x24, and keeps the keys it typed early', async (t) => {
  const { peer, terminal } = await join(t, 0x69, ...REFUSALS);
  await until(() => peer.input === 'i' && terminal.interactive);
  assert.equal(peer.size, '80x24');
});

test('a client that agrees and then says no more is admitted all the same', async (t) => {
  const { peer } = await join(t, IAC, WILL, naws, IAC, WILL, ttype);
  assert.equal(peer.size, '80x24');
});

test('an MTTS client is asked for its three names, and no more', async (t) => {
  const { line, terminal } = await join(t, IAC, WILL, ttype);
  for (const [index, name] of ['TINTIN++', 'XTERM-256COLOR', 'MTTS 271'].entries()) {
    await until(() => count(line.received(), sub(ttype, [1])) === index + 1);
    line.send(...sub(ttype, [0], name));
  }
  line.send(IAC, DO, timingMark);
  await line.hears([IAC, WILL, timingMark]);
  assert.deepEqual(terminal.types, ['tintin++', 'xterm-256color', 'mtts 271']);
  assert.equal(count(line.received(), sub(ttype, [1])), 3);
});

test('variables are asked for by name, never USER, and are kept within limits', async (t) => {
  const { line, terminal } = await join(t, IAC, WILL, environ);
  await line.hears('COLORTERM');
  assert.ok(!line.received().includes('USER'));
  const many = Array.from({ length: 100 }, (_, i) => `\x03V${i}\x01x`);
  line.send(...sub(environ, '\0\x03COLORTERM\x01true\x1bcolor', `\x03LANG\x01${'x'.repeat(999)}`, ...many));
  await until(() => terminal.env.COLORTERM === 'truecolor');
  assert.equal(terminal.env.LANG.length, 128);
  assert.equal(Object.keys(terminal.env).length, 32);
});

test('a size may come at any time; 0 is unknown, 65535 is the largest, and a short one is ignored', async (t) => {
  const { line, peer } = await join(t, ...REFUSALS);
  line.send(...sub(naws, Array(8).fill(IAC)));
  await until(() => peer.size === `${MAX_SIZE.cols}x${MAX_SIZE.rows}`);
  line.send(...sub(naws, [0, 1]), ...sub(naws, [0, 1, 0, 1]));
  await until(() => peer.size === '1x1');
  line.send(...sub(naws, [0, 0, 0, 0]));
  await until(() => peer.size === '80x24');
  assert.ok(peer.resizes >= 3);
});

test('each mark gets one receipt, by a yes or a no, and forged answers give none', async (t) => {
  const { line, peer } = await join(t, ...REFUSALS);
  await line.hears([IAC, DO, timingMark]);
  line.send(IAC, WONT, timingMark);
  await until(() => peer.connection.mark);
  peer.connection.mark();
  peer.connection.mark();
  line.send(IAC, WILL, timingMark, ...Array(50).fill([IAC, WONT, timingMark]).flat(), 0x78);
  await until(() => peer.input === 'x');
  assert.equal(peer.receipts, 2);
});

test("an interrupt in line mode is Ctrl-C, and the client's timing mark is answered before the goodbye", async (t) => {
  const { line, peer } = await join(t, ...REFUSALS);
  peer.connection.on('input', () => peer.say('goodbye'));
  line.send(IAC, IP, IAC, DO, timingMark);
  await line.hears([IAC, WILL, timingMark, ...Buffer.from('goodbye')]);
  assert.equal(peer.input, '\x03');
});

test('AYT is answered in text, is no key, and the picture is then drawn afresh', async (t) => {
  const { line, peer } = await join(t, ...REFUSALS);
  await until(() => peer.connection.terminal.interactive);
  const resizes = peer.resizes;
  line.send(IAC, AYT);
  await line.hears('\r\n[Matinee is here]\r\n');
  await until(() => peer.resizes > resizes);
  assert.equal(peer.input, '');
});

test('BINARY is offered once, and granted in the other direction when the client offers it', async (t) => {
  const { line } = await join(t, ...REFUSALS);
  await line.hears([IAC, WILL, OPTION.binary]);
  line.send(IAC, DO, OPTION.binary, IAC, WILL, OPTION.binary);
  await line.hears([IAC, DO, OPTION.binary]);
  assert.equal(count(line.received(), [IAC, WILL, OPTION.binary]), 1);
});

test('MCCP2 carries all that is written in one valid zlib stream, which ends before the goodbye', async (t) => {
  const { line, peer } = await join(t, ...REFUSALS, IAC, DO, mccp2);
  const start = Buffer.from(sub(mccp2));
  await line.hears([...start]);
  const chunks = [footage(20_000), Buffer.from('status'), footage(200_000, 2)];
  peer.connection.write(...chunks);
  peer.connection.write(chunks[0]);
  line.send(IAC, DONT, mccp2, 0x78);
  await until(() => peer.input === 'x');
  peer.say('in the clear');
  await peer.connection.close();
  await line.closed;

  const compressed = line.received().subarray(line.received().indexOf(start) + start.length);
  const { buffer, engine } = inflateSync(compressed, { info: true });
  assert.deepEqual(buffer, Buffer.concat([...chunks, chunks[0], Buffer.of(IAC, WONT, mccp2)]));
  assert.equal(compressed.subarray(engine.bytesWritten).toString(), 'in the clear');
  assert.ok(compressed.length < buffer.length);
});

test('with compression off, MCCP2 is not offered, and is refused to a client that asks', async (t) => {
  const server = await startListeners(t, { compression: 'off' });
  const line = dial(t, server.ports.telnet);
  line.send(...REFUSALS, IAC, DO, mccp2);
  await line.hears([IAC, WONT, mccp2]);
  assert.ok(!line.received().includes(Buffer.of(IAC, WILL, mccp2)));
  assert.equal((await server.next()).connection.compressed, false);
});

test('a client that stops reading shows as queued bytes, and is cut off on close', async (t) => {
  const { server, line, peer } = await join(t, ...REFUSALS);
  line.socket.pause();
  const frame = footage(500_000);
  await until(() => peer.connection.queuedBytes > 0 || peer.connection.write(frame));
  await peer.connection.close();
  assert.equal(peer.closes, 1);
  assert.equal(server.admission.viewers, 0);
});

test('a storm of options costs its sender the connection', async (t) => {
  const { server, line, peer } = await join(t, ...REFUSALS);
  line.socket.write(Buffer.alloc(30_000, Buffer.of(IAC, DO, 99)));
  await until(() => peer.closes === 1);
  assert.equal(server.logged.at(-1).detail, 'a flood of commands');
});

test('a flood of input is read no faster than the limit', async (t) => {
  const startMs = performance.now();
  const { line, peer } = await join(t, ...REFUSALS);
  line.socket.write(Buffer.alloc(4_000_000, 'x'));
  await until(() => peer.input.length > 140_000);
  const [burst, twoReads] = [65_536, 131_072];
  assert.ok(peer.input.length <= burst + twoReads + 32.768 * (performance.now() - startMs));
});
