import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pino } from 'pino';
import { COLOR_MODES, GLYPH_SETS } from '../../src/terminal/drawing-modes.ts';
import { TerminalSession } from '../../src/viewer/terminal-session.ts';
import { until } from '../support/wait.ts';
import { BLUE, FakeFeed, RED } from './fake-feed.ts';
import { log, openAudience, roomOf } from './harness.ts';
import { MemoryConnection } from './memory-connection.ts';

const RGB = /[34]8;2;/;
const clears = (output: string) => output.split('\x1b[2J').length - 1;

test('a modern terminal that names only xterm-256color gets the picture in truecolor, over a status line', async (t) => {
  const room = roomOf('main', new FakeFeed({}, [180, 60, 20]));
  const viewer = openAudience(t, [room]).join({ user: 'ada' });
  await viewer.sees([180, 60, 20]);
  await viewer.shows(/► Sintel +1:15 .* 5:00 +1 watching +\? help/);
  assert.match(viewer.output, RGB);
  assert.equal(viewer.marks, 0);
});

test('a terminal that answers late starts on 256 colours and protocol marks, and is then upgraded', async (t) => {
  const room = roomOf('main', new FakeFeed({}, [180, 60, 20]));
  const viewer = openAudience(t, [room]).join({ silent: true });
  await viewer.sees([180, 60, 20]);
  await until(() => viewer.marks > 0);
  assert.doesNotMatch(viewer.output, RGB);

  viewer.output = '';
  viewer.answer();
  await until(() => RGB.test(viewer.output) && viewer.output.includes('\x1b[6n'));
  room.feed.project(BLUE);
  await viewer.sees(BLUE);
});

test('a VT100 is sent nothing but ASCII, and no colour', async (t) => {
  const viewer = openAudience(t, [roomOf('main', new FakeFeed({ title: 'Amélie' }))]).join({ term: 'vt100' });
  await viewer.shows('> Amelie');
  assert.doesNotMatch(viewer.output, /[\x80-\xff]|\x1b\[[\d;]*\d\d[\d;]*m/);
});

test('c and g go through every colour mode and glyph set, from those in the user name', async (t) => {
  const viewer = openAudience(t, [roomOf('main')]).join({ user: 'mono+ascii' });
  await viewer.shows('> Sintel');
  for (const colors of COLOR_MODES) {
    viewer.type('c');
    await viewer.shows(`Colours: ${colors}`);
  }
  for (const glyphs of ['blocks', ...GLYPH_SETS]) {
    viewer.type('g');
    await viewer.shows(`Glyphs: ${glyphs}`);
  }
  assert.doesNotMatch(viewer.output, /\xff/);
});

test('a newcomer is told that g sharpens, beside the longest title, unless they chose their glyphs', async (t) => {
  const { join } = openAudience(t, [roomOf('main', new FakeFeed({ title: 'Sintel '.repeat(20) }))]);
  const [newcomer, chooser] = [join(), join({ user: 'half' })];
  await Promise.all([newcomer.shows(/Sintel.*\? help +g sharpens/), chooser.shows(/Sintel.*\? help/)]);
  assert.doesNotMatch(chooser.output, /sharpens/);
  newcomer.type('g');
  await newcomer.shows('Glyphs: blocks');
  await newcomer.hides('sharpens');
});

test('help comes and goes, leaving the picture whole, and i hides the status line', async (t) => {
  const viewer = openAudience(t, [roomOf('main')]).join();
  await viewer.sees(RED);
  viewer.type('?');
  await viewer.shows('private screening');
  viewer.type('\x1b');
  await viewer.hides('private screening');
  await viewer.sees(RED);
  viewer.type('i');
  await viewer.hides('Sintel');
  viewer.type('i');
  await viewer.shows('Sintel');
});

test('each viewer picks their own subtitles', async (t) => {
  const feed = new FakeFeed({ tracks: ['en', 'ja'], defaultTrack: 'en' });
  feed.cues = { en: 'Watch \x1b[2Jout!', ja: '危ない！' };
  const { join } = openAudience(t, [roomOf('main', feed)]);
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
  const feed = Object.assign(new FakeFeed({ notice: 'The origin is away' }), { frame: undefined });
  const viewer = openAudience(t, [roomOf('main', feed)]).join();
  await viewer.shows('The origin is away');
  feed.emit('announcement', 'Interval in five minutes');
  await viewer.shows('Interval in five minutes');
  feed.set({ notice: null });
  await viewer.hides('origin');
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
    const { join, audience } = openAudience(t, [room]);
    const viewer = join();
    await viewer.sees(RED);
    if (key) viewer.type(key);
    else await audience.close('Good night.');
    await viewer.gone();
    assert.equal(viewer.screen.terminal.buffer.active.type, 'normal');
    assert.ok(viewer.output.lastIndexOf('\x1b[?25h') > viewer.output.lastIndexOf('\x1b[?25l'));
    assert.equal(viewer.screen.text().trim(), key ? '' : 'Good night.');
    assert.deepEqual([audience.size, audience.count('main'), room.feed.listenerCount('change')], [0, 0, 0]);
    await until(() => room.feed.watchers === 0);
  });
}

test('q restores the screen at once, but hangs up only when the reports under way have come', async (t) => {
  const room = roomOf('main');
  const viewer = openAudience(t, [room]).join();
  await viewer.sees(RED);
  viewer.hold();
  let frames = 0;
  await until(() => {
    room.feed.project(frames++ % 2 ? RED : BLUE);
    return viewer.held.length > 0;
  });
  await viewer.screen.write('');

  viewer.type('q');
  assert.ok(viewer.output.endsWith('\x1b[?25h'));
  assert.ok(!viewer.closed);
  viewer.answer();
  await viewer.gone();
  assert.equal(viewer.strays, '');
});

test('a viewer who lags is given longer to send their last reports, but not for ever', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const viewer = Object.assign(new MemoryConnection({ silent: true }), { mark: undefined });
  const session = new TerminalSession(viewer, {}, log);
  session.discardReceipts('cursor', 1, 5000);
  session.leaveSoon();
  t.mock.timers.tick(1000);
  assert.ok(!viewer.closed);
  t.mock.timers.tick(300);
  assert.ok(viewer.closed);
});

test('a goodbye waits for a terminal that is not reading, until its time is up or the server shuts down', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const [early, late] = [1, 2].map(() => {
    const viewer = new MemoryConnection({ silent: true });
    const close = t.mock.method(viewer, 'close', async () => {});
    const session = new TerminalSession(viewer, {}, log);
    session.discardReceipts('cursor', 1, 0);
    session.leave('Out.');
    return { session, timeouts: () => close.mock.calls.map((call) => call.arguments[0]) };
  });
  t.mock.timers.tick(28_000);
  assert.deepEqual([early.timeouts(), late.timeouts()], [[], []]);
  early.session.leaveSoon();
  t.mock.timers.tick(2000);
  late.session.leaveSoon();
  t.mock.timers.tick(2000);
  assert.ok(early.timeouts()[0] <= 2300);
  assert.equal(late.timeouts().length, 2, 'once at its own time, and again for the shutdown');
  assert.ok(late.timeouts()[1] <= 2300);
});

test('hanging up waits until the client has confirmed the goodbye', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const viewer = Object.assign(new MemoryConnection({ silent: true }), { mark() {} });
  new TerminalSession(viewer, {}, log).leave('Out.');
  t.mock.timers.tick(20_000);
  assert.ok(!viewer.closed);
  viewer.emit('receipt');
  assert.ok(viewer.closed);
});

test('inside a multiplexer the viewer is told of the colour key, unless they have chosen', async (t) => {
  const { join } = openAudience(t, [roomOf('main')]);
  const [guessed, chosen] = ['', '256'].map((user) => join({ term: 'tmux-256color', user }));
  await guessed.shows('Using truecolor inside tmux. If it looks blotchy, press c.');
  await chosen.shows('watching');
  assert.doesNotMatch(chosen.output, /inside/);
});

test('a terminal that never answers is still let go', async (t) => {
  const viewer = openAudience(t, [roomOf('main')]).join({ silent: true });
  viewer.type('q');
  await viewer.gone();
  assert.equal(viewer.screen.terminal.buffer.active.type, 'normal');
});

test('netcat is sent no query and no mode, and its echo is painted over', async (t) => {
  const viewer = openAudience(t, [roomOf('main')]).join({ interactive: false });
  await viewer.shows('q Enter quits');
  await viewer.screen.write('\x1b[5;5Hhullo\r\n');
  viewer.type('xyz\n');
  await viewer.hides('hullo');
  await viewer.sees(RED);
  await viewer.screen.write('');
  const { cursorX, cursorY } = viewer.screen.terminal.buffer.active;
  assert.deepEqual([cursorX, cursorY], [0, 23], 'the cursor waits where a prompt belongs');
  viewer.type('q\n');
  await viewer.gone();
  assert.doesNotMatch(viewer.output, /\x1b\[(\?|>?c|6n)/);
  assert.equal(viewer.marks, 0);
});

test('a telnet client that negotiates late is greeted then, and finds no picture left on leaving', async (t) => {
  const viewer = openAudience(t, [roomOf('main')]).join({ interactive: false });
  await viewer.shows('q Enter quits');
  viewer.terminal.interactive = true;
  viewer.resize(100, 30);
  await viewer.shows('? help');
  assert.equal(viewer.screen.terminal.buffer.active.type, 'alternate');
  viewer.type('q');
  await viewer.gone();
  assert.equal(viewer.screen.text().trim(), '');
});

test('a storm of resizes and keys costs few redraws, the last size wins, and q still works', async (t) => {
  const viewer = openAudience(t, [roomOf('main')]).join();
  await viewer.sees(RED);
  viewer.output = '';
  for (let i = 0; i <= 200; i++) {
    viewer.resize(300 - i, 30);
    viewer.type('\x0c');
  }
  assert.ok(clears(viewer.output) < 20);
  await until(() => viewer.screen.lines()[29].trimEnd().length === 99);
  await viewer.sees(RED);
  viewer.type(`\x1bP${'c'.repeat(1_000_000)}q`);
  await viewer.gone();
});

test('the smallest screens get a picture and survive every key', async (t) => {
  const { join } = openAudience(t, [roomOf('main')]);
  const [tiny, small] = [join({ cols: 1, rows: 1 }), join({ cols: 6, rows: 3 })];
  await small.sees(RED);
  for (const viewer of [tiny, small]) {
    viewer.type('?sip cg?l\x1b[B\rq');
    await viewer.gone();
  }
});

test('the roster counts, lists and kicks, and viewers are told the whole server’s audience', async (t) => {
  const { join, audience } = openAudience(t, [roomOf('main')], { count: () => 1500 });
  const [ada, bob] = [join({ cols: 100 }), join()];
  await ada.shows('1,500 watching');
  assert.equal(audience.count('main'), 2);
  const [first, second] = await audience.list();
  assert.deepEqual([first.id, first.room, first.private, first.cols, second.id], ['1', 'main', false, 100, '2']);

  assert.equal(await audience.kick('9', 'Out.'), false);
  assert.equal(await audience.kick('2', 'Please\x1b[2J go.'), true);
  await bob.shows('Please[2J go.');
  assert.deepEqual([ada.closed, bob.closed, audience.count('main')], [false, true, 1]);
});

test('a fault in one visit ends that visit alone', async (t) => {
  const broken = roomOf('broken');
  broken.feed.status = () => assert.fail('a fault');
  const faults: string[] = [];
  const keptLog = pino({}, { write: (line) => faults.push(line) });
  const { join } = openAudience(t, [roomOf('main'), broken], { log: keptLog });
  const [ada, bob] = [join({ user: 'main' }), join({ user: 'broken' })];
  await bob.gone();
  await bob.shows('Something went wrong');
  await ada.sees(RED);
  assert.match(faults.join(), /a fault/);
});
