import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import type { ChatMode } from '../../../src/screening/chat/messages.ts';
import { ChatPublisher } from '../../../src/screening/chat/publisher.ts';
import { systemClock } from '../../../src/time/clock.ts';
import { until } from '../../support/wait.ts';
import { FakeFeed, RED } from '../fake-feed.ts';
import { openAudience, roomOf } from '../harness.ts';
import type { MemoryConnectionOptions } from '../memory-connection.ts';

const utf8 = (text: string) => Buffer.from(text).toString('latin1');

function openRoom(t: TestContext, mode: ChatMode = 'on') {
  const feed = new FakeFeed();
  const chat = new ChatPublisher(feed, systemClock);
  chat.configure(mode);
  t.after(() => feed.close());
  const audience = openAudience(t, [roomOf('main', feed)]);
  async function join(name?: string, options: MemoryConnectionOptions = {}) {
    const viewer = audience.join(options);
    await viewer.shows('Sintel');
    if (name) viewer.type(`t${name}\r`);
    if (name) await viewer.shows(` ${name}: `);
    return viewer;
  }
  const said = (...texts: string[]) =>
    until(
      () => chat.rules.lines.map(({ text }) => text).join('|') === texts.join('|'),
      () => `${texts} and not ${JSON.stringify(chat.rules.lines)}`,
    );
  return { feed, chat, join, said };
}

test('the first line asks for a name, and while typing q is a letter but Ctrl-C leaves', async (t) => {
  const { join, said } = openRoom(t);
  const [ann, bob] = [await join('Ann'), await join()];
  ann.type('quite good\r');
  await bob.shows('Ann: quite good');
  bob.type('t');
  await bob.shows('Your name:');
  bob.type(utf8('аnn\r'));
  await bob.shows(/taken.*Your name:/s);
  bob.type('Bob\rnever mind\x1b');
  await bob.shows('2 watching');
  bob.type('w');
  await bob.shows(/Who is here.*\n.*Ann, Bob/);
  await said('quite good');
  bob.type('tbye\x03');
  await until(() => bob.closed);
  assert.equal(bob.screen.terminal.modes.bracketedPasteMode, false);
  assert.equal(ann.closed, false);
});

test('editing takes whole characters, words and lines, and Up brings the last line back', async (t) => {
  const { join, said } = openRoom(t);
  const ann = await join('Ann');
  ann.type(utf8('wrong\x15映画館\x7f cafe\u0301\x7fé so so\x17good'));
  await ann.shows(' Ann: 映画 café so good ');
  ann.type('\rt\x1b[A!\r');
  await said('映画 café so good', '映画 café so good!');
});

test('a paste arrives whole up to the limit, and none of it runs as keys', async (t) => {
  const { join, said } = openRoom(t);
  const ann = await join('Ann');
  assert.ok(ann.screen.terminal.modes.bracketedPasteMode);
  ann.type(`\x1b[200~one\r\nquit\x1b[31m ${'x'.repeat(300)}\x1b[201~`);
  await ann.shows(/xxx +no more fits/);
  ann.type('\rtunmarked\rquit');
  await ann.shows(' Ann: quit ');
  await said(`one quit ${'x'.repeat(191)}`, 'unmarked');
  ann.type('\x15\x1b');
  await ann.shows('t chat');
  ann.type('\x1b[200~quite stray\x1b[201~');
  await ann.shows(' Ann: quite stray ');
});

test('lines stand beside the picture on a wide screen, and x gives the room back', async (t) => {
  const { join } = openRoom(t);
  (await join('Ann')).type('hello\r');
  const wide = await join(undefined, { cols: 200, rows: 50 });
  await wide.shows(/^.{175}Ann: hello/m);
  await wide.sees(RED, 0, 50);
  wide.type('x');
  await wide.sees([0, 0, 0], 0, 50);
  assert.doesNotMatch(wide.screen.text(), /hello/);
});

test('reactions are counted, in words where there is no UTF-8, and a viewer is told what the room refuses', async (t) => {
  const { join, chat } = openRoom(t, 'off');
  const [ann, old] = [await join(), await join(undefined, { user: 'ascii' })];
  ann.type('t');
  await ann.shows('Chat is off in this room.');
  chat.configure('reactions');
  await old.shows('1-5 react');
  ann.type('22');
  old.type('25');
  await Promise.all([ann.shows(/😂 ?2 +💖 ?1/), old.shows('haha 2  love 1')]);
  ann.type('t');
  await ann.shows('only reactions');
  chat.configure('on');
  await ann.shows('Chat is on');
  ann.type(`tAnn\r${'again\r'.repeat(8)}`);
  await ann.shows('too fast');
});

test('netcat chats a line at a time', async (t) => {
  const { join, said } = openRoom(t);
  const viewer = await join(undefined, { interactive: false });
  viewer.type('t\n');
  await viewer.shows('Your name:');
  viewer.type('Ned\nhello\n');
  await said('hello');
  assert.doesNotMatch(viewer.output, /\?2004/);
});
