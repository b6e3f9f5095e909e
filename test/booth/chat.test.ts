import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openConsole } from '../../src/booth/console/console.ts';
import { colourClip, ffmpeg } from '../support/clips.ts';
import { until } from '../support/wait.ts';
import { log } from '../viewer/harness.ts';
import { MemoryConnection } from '../viewer/memory-connection.ts';
import { openBooth } from './harness.ts';

const red = await colourClip('red', 100, 'Red.mp4');

test('wrong use of a chat command is explained, and a mode outlasts a reload that does not change it', async (t) => {
  const { run, report, localRooms } = await openBooth(t, { main: [red], late: [red] });
  assert.match(await run('chat loud', 2), /the modes are off, reactions, on/);
  for (const wait of ['soon', '-1', '1.5', '9999']) assert.match(await run(`slow ${wait}`, 2), /whole seconds/);
  assert.match(await run('silence 7', 1), /no viewer has the id "7"/);
  assert.match(await run('unsilence 7', 1), /is not silenced/);
  assert.equal(await run('messages --json'), '{"messages":[]}');

  await run('chat on --room main');
  const reload = (chat: 'off' | 'reactions') =>
    localRooms.apply({ rooms: ['main', 'late'].map((name) => ({ name, sources: [red], film: { ffmpeg }, chat })) });
  await reload('off');
  assert.deepEqual([(await report()).chat, (await report('late')).chat], ['on', 'off']);
  await reload('reactions');
  assert.equal((await report()).chat, 'reactions');
});

test('the console turns chat on, shows it as text, and silences the author of a line who has left', async (t) => {
  const { booth, localRooms, join } = await openBooth(t, { main: [red] });
  const operator = new MemoryConnection({ protocol: 'ssh', user: 'booth' });
  const done = openConsole(operator, { booth, rooms: localRooms, log });
  t.after(() => operator.close().then(() => done));
  await operator.shows('PLAYING');
  operator.type('con\rC5\rm');
  await operator.shows('Chat on · slow 5 s');
  const viewer = join();
  await viewer.shows('t chat');
  viewer.type('tAnn\r{red-fg}rude{/}\r\x03');
  await Promise.all([operator.shows(/1 +Ann: \{red-fg\}rude\{\/\}/), until(() => viewer.closed)]);
  operator.type('\x1b[Az\r');
  await operator.shows(/Nothing has been said.*Silenced viewer 1, and took down 1 line/s);
});
