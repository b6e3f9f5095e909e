import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pino } from 'pino';
import { COLOR_MODES, GLYPH_SETS } from '../../src/terminal/drawing-modes.ts';
import { TerminalSession } from '../../src/viewer/terminal-session.ts';
import { until } from '../support/wait.ts';
import { log, openAuditorium, roomOf } from './house.ts';
import { Patron } from './patron.ts';
import { BLUE, PuppetFeed, RED } from './puppet-feed.ts';

const RGB = /[34]8;2;/;
const clears = (output: string) => output.split('\x1b[2J').length - 1;

test('a modern terminal that names only xterm-256color gets the picture in truecolor, over a status line', async (t) => {
  const room = roomOf('main', new PuppetFeed({}, [180, 60, 20]));
  const patron = openAuditorium(t, [room]).join({ user: 'ada' });
  await patron.sees([180, 60, 20]);
  await patron.shows(/► Sintel +1:15 .* 5:00 +1 watching +\? help/);
  assert.match(patron.output, RGB);
  assert.equal(patron.marks, 0);
  assert.equal(patron.room, 'main');
});

test('a terminal that answers late starts on 256 colours and protocol marks, and is then upgraded', async (t) => {
  const room = roomOf('main', new PuppetFeed({}, [180, 60, 20]));
  const patron = openAuditorium(t, [room]).join({ silent: true });
  await patron.sees([180, 60, 20]);
  await until(() => patron.marks > 0);
  assert.doesNotMatch(patron.output, RGB);

  patron.output = '';
  patron.answer();
  await until(() => RGB.test(patron.output) && patron.output.includes('\x1b[6n'));
  room.feed.project(BLUE);
  await patron.sees(BLUE);
});

test('a VT100 is sent nothing but ASCII, and no colour', async (t) => {
  const patron = openAuditorium(t, [roomOf('main', new PuppetFeed({ title: 'Amélie' }))]).join({ term: 'vt100' });
  await patron.shows('> Amelie');
  assert.doesNotMatch(patron.output, /[\x80-\xff]|\x1b\[[\d;]*\d\d[\d;]*m/);
});

test('c and g go through every colour mode and glyph set, from those in the user name', async (t) => {
  const patron = openAuditorium(t, [roomOf('main')]).join({ user: 'mono+ascii' });
  await patron.shows('> Sintel');
  for (const colors of COLOR_MODES) {
    patron.type('c');
    await patron.shows(`Colours: ${colors}`);
  }
  for (const glyphs of GLYPH_SETS) {
    patron.type('g');
    await patron.shows(`Glyphs: ${glyphs}`);
  }
  assert.doesNotMatch(patron.output, /\xff/);
});

test('help comes and goes, leaving the picture whole, and i hides the status line', async (t) => {
  const patron = openAuditorium(t, [roomOf('main')]).join();
  await patron.sees(RED);
  patron.type('?');
  await patron.shows('private screening');
  patron.type('\x1b');
  await patron.hides('private screening');
  await patron.sees(RED);
  patron.type('i');
  await patron.hides('Sintel');
  patron.type('i');
  await patron.shows('Sintel');
});

test('each viewer picks their own subtitles', async (t) => {
  const feed = new PuppetFeed({ tracks: ['en', 'ja'], defaultTrack: 'en' });
  feed.cues = { en: 'Watch \x1b[2Jout!', ja: '危ない！' };
  const { join } = openAuditorium(t, [roomOf('main', feed)]);
  const [ada, bob] = [join(), join()];
  await ada.shows('Watch [2Jout!');
  ada.type('s');
  await ada.shows('危ない！');
  ada.type('s');
  await ada.hides('危');
  await bob.shows('Watch [2Jout!');
  feed.cues = {};
  feed.set({});
  await bob.hides('Watch');
});

test('announcements and notices reach the screen, even before there is a frame', async (t) => {
  const feed = Object.assign(new PuppetFeed({ notice: 'The origin is away' }), { frame: undefined });
  const patron = openAuditorium(t, [roomOf('main', feed)]).join();
  await patron.shows('The origin is away');
  feed.emit('announcement', 'Interval in five minutes');
  await patron.shows('Interval in five minutes');
  feed.set({ notice: null });
  await patron.hides('origin');
});

for (const [way, key] of Object.entries({
  q: 'q',
  'q with Caps Lock on': 'Q',
  'Ctrl-C': '\x03',
  'Ctrl-D': '\x04',
  'a shutdown': '',
})) {
  test(`${way} leaves the terminal as it was, and the room unwatched`, async (t) => {
    const room = roomOf('main');
    const { join, auditorium } = openAuditorium(t, [room]);
    const patron = join();
    await patron.sees(RED);
    if (key) patron.type(key);
    else await auditorium.close('Good night.');
    await patron.gone();
    assert.equal(patron.screen.terminal.buffer.active.type, 'normal');
    assert.ok(patron.output.lastIndexOf('\x1b[?25h') > patron.output.lastIndexOf('\x1b[?25l'));
    assert.equal(patron.screen.text().trim(), key ? '' : 'Good night.');
    assert.deepEqual([auditorium.size, auditorium.count('main'), room.feed.listenerCount('change')], [0, 0, 0]);
    await until(() => room.feed.watchers === 0);
  });
}

test('q restores the screen at once, but hangs up only when the reports under way have come', async (t) => {
  const room = roomOf('main');
  const patron = openAuditorium(t, [room]).join();
  await patron.sees(RED);
  patron.hold();
  let frames = 0;
  await until(() => {
    room.feed.project(frames++ % 2 ? RED : BLUE);
    return patron.held.length > 0;
  });
  await patron.screen.write('');

  patron.type('q');
  assert.ok(patron.output.endsWith('\x1b[?25h'));
  assert.ok(!patron.closed);
  patron.answer();
  await patron.gone();
  assert.equal(patron.strays, '');
});

test('a viewer who lags is given longer to send their last reports, but not for ever', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const patron = new Patron({ silent: true });
  const session = new TerminalSession(patron, {}, log);
  session.discardReceipts('cursor', 1, 5000);
  session.leave();
  t.mock.timers.tick(1000);
  assert.ok(!patron.closed);
  t.mock.timers.tick(300);
  assert.ok(patron.closed);
});

test('a terminal that never answers is still let go', async (t) => {
  const patron = openAuditorium(t, [roomOf('main')]).join({ silent: true });
  patron.type('q');
  await patron.gone();
  assert.equal(patron.screen.terminal.buffer.active.type, 'normal');
});

test('netcat is sent no query and no mode, and its echo is painted over', async (t) => {
  const patron = openAuditorium(t, [roomOf('main')]).join({ interactive: false });
  await patron.shows('q Enter quits');
  await patron.screen.write('\x1b[5;5Hhullo\r\n');
  patron.type('xyz\n');
  await patron.hides('hullo');
  await patron.sees(RED);
  await patron.screen.write('');
  const { cursorX, cursorY } = patron.screen.terminal.buffer.active;
  assert.deepEqual([cursorX, cursorY], [0, 23], 'the cursor waits where a prompt belongs');
  patron.type('q\n');
  await patron.gone();
  assert.doesNotMatch(patron.output, /\x1b\[(\?|>?c|6n)/);
  assert.equal(patron.marks, 0);
});

test('a telnet client that negotiates late is greeted then, and finds no picture left on leaving', async (t) => {
  const patron = openAuditorium(t, [roomOf('main')]).join({ interactive: false });
  await patron.shows('q Enter quits');
  patron.terminal.interactive = true;
  patron.resize(100, 30);
  await patron.shows('? help');
  assert.equal(patron.screen.terminal.buffer.active.type, 'alternate');
  patron.type('q');
  await patron.gone();
  assert.equal(patron.screen.text().trim(), '');
});

test('a storm of resizes and keys costs few redraws, the last size wins, and q still works', async (t) => {
  const patron = openAuditorium(t, [roomOf('main')]).join();
  await patron.sees(RED);
  patron.output = '';
  for (let i = 0; i <= 200; i++) {
    patron.resize(300 - i, 30);
    patron.type('\x0c');
  }
  assert.ok(clears(patron.output) < 20);
  await until(() => patron.screen.lines()[29].trimEnd().length === 99);
  await patron.sees(RED);
  patron.type(`\x1bP${'c'.repeat(1_000_000)}q`);
  await patron.gone();
});

test('the smallest screens get a picture and survive every key', async (t) => {
  const { join } = openAuditorium(t, [roomOf('main')]);
  const [tiny, small] = [join({ cols: 1, rows: 1 }), join({ cols: 6, rows: 3 })];
  await small.sees(RED);
  for (const patron of [tiny, small]) {
    patron.type('?sip cg?l\x1b[B\rq');
    await patron.gone();
  }
});

test('the roster counts, lists and kicks, and viewers are told the whole server’s audience', async (t) => {
  const { join, auditorium } = openAuditorium(t, [roomOf('main')], { count: () => 1500 });
  const [ada, bob] = [join({ cols: 100 }), join()];
  await ada.shows('1,500 watching');
  assert.equal(auditorium.count('main'), 2);
  const [first, second] = await auditorium.list();
  assert.deepEqual([first.id, first.room, first.private, first.cols, second.id], ['1', 'main', false, 100, '2']);

  assert.equal(await auditorium.kick('9', 'Out.'), false);
  assert.equal(await auditorium.kick('2', 'Please\x1b[2J go.'), true);
  await bob.shows('Please[2J go.');
  assert.deepEqual([ada.closed, bob.closed, auditorium.count('main')], [false, true, 1]);
});

test('a fault in one visit ends that visit alone', async (t) => {
  const broken = roomOf('broken');
  broken.feed.status = () => assert.fail('a fault');
  const faults: string[] = [];
  const keptLog = pino({}, { write: (line) => faults.push(line) });
  const { join } = openAuditorium(t, [roomOf('main'), broken], { log: keptLog });
  const [ada, bob] = [join({ user: 'main' }), join({ user: 'broken' })];
  await bob.gone();
  await bob.shows('Something went wrong');
  await ada.sees(RED);
  assert.match(faults.join(), /a fault/);
});
