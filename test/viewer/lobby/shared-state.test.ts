import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { detect } from '../../../src/terminal/capabilities.ts';
import { textWidth } from '../../../src/terminal/safe-text.ts';
import { drawPanel, lobbyLayout, summarize } from '../../../src/viewer/lobby/panel.ts';
import { until } from '../../support/wait.ts';
import { BLUE, FakeFeed, RED } from '../fake-feed.ts';
import { openAudience, roomOf } from '../harness.ts';

// A half cell in the thumbnail at 80x24.
const THUMBNAIL = [58, 22];

function twoRooms() {
  const late = roomOf(
    'late',
    new FakeFeed({ title: '{red-fg}Nosferatu\x1b[2J', state: 'waiting', startsIn: 5400 }, BLUE),
  );
  return [roomOf('main'), { ...late, title: 'The Late Show' }];
}

test('the lobby lists what is on, and arrows choose a room by its thumbnail', async (t) => {
  const rooms = twoRooms();
  const { join, audience } = openAudience(t, rooms);
  await join({ user: 'main' }).shows('1 watching');
  const viewer = join({ user: 'mail' });
  await viewer.shows(/► main.*\n +Sintel.*\n +4 min left · 1 watching/);
  await viewer.shows(/late {2}The Late Show.*\n +\{red-fg\}Nosferatu\[2J.*\n +starts in 1h 30m/);
  await viewer.shows('No room is called mail');
  await viewer.sees(RED, ...THUMBNAIL);
  assert.equal(rooms[1].feed.watchers, 0);
  assert.equal((await audience.list())[1].room, null);

  viewer.type('\x1b[B');
  await viewer.sees(BLUE, ...THUMBNAIL);
  viewer.type('\r');
  await viewer.shows('starts in 1:30:00');
  assert.equal(audience.count('late'), 1);
  assert.equal(viewer.screen.terminal.modes.mouseTrackingMode, 'none');

  viewer.type('l');
  await viewer.shows('► late');
  assert.equal(audience.count('late'), 0);
});

test('a click enters a room, and leaving from the lobby turns the mouse off', async (t) => {
  const rooms = twoRooms();
  const viewer = openAudience(t, rooms).join();
  await viewer.shows('Nosferatu');
  assert.equal(viewer.screen.terminal.modes.mouseTrackingMode, 'vt200');
  const row = viewer.screen.lines().findIndex((line) => line.includes('Nosferatu'));
  viewer.type(`\x1b[<0;8;${row + 1}M\x1b[<0;8;${row + 1}m`);
  await viewer.shows('starts in 1:30:00');
  viewer.type('lq');
  await viewer.gone();
  assert.equal(viewer.screen.terminal.modes.mouseTrackingMode, 'none');
  await until(() => rooms.every(({ feed }) => feed.watchers + feed.listenerCount('announcement') === 0));
});

test('the lobby sends only the rows that change, and passes on announcements', async (t) => {
  const rooms = twoRooms();
  const viewer = openAudience(t, rooms).join();
  await viewer.sees(RED, ...THUMBNAIL);
  viewer.output = '';
  rooms[0].feed.set({ position: 290 });
  await viewer.shows('10 s left');
  assert.ok(viewer.output.length < 300, viewer.output);
  await viewer.sees(RED, ...THUMBNAIL);
  rooms[1].feed.emit('announcement', 'Doors open');
  await viewer.shows('Doors open');
});

test('a title that the terminal measures differently leaves the border in line', async (t) => {
  // The emulator follows Unicode 6, in which an emoji is one column wide.
  const viewer = openAudience(t, [roomOf('main', new FakeFeed({ title: '🎬🎬 Sintel' })), roomOf('late')]).join();
  await viewer.sees(RED, ...THUMBNAIL);
  const screen = viewer.screen.terminal.buffer.active;
  const top = viewer.screen.lines().findIndex((line) => line.includes('┌'));
  const col = viewer.screen.lines()[top].indexOf('┌');
  assert.match(viewer.screen.lines()[top + 1], /🎬🎬 Sintel/);
  assert.equal(
    screen
      .getLine(top + 1)
      ?.getCell(col)
      ?.getChars(),
    '│',
  );
});

test('a long list is paged', async (t) => {
  const rooms = Array.from({ length: 9 }, (_, i) => roomOf(`screen-${i + 1}`));
  const viewer = openAudience(t, rooms).join();
  await viewer.shows('room 1 of 9');
  viewer.type('\x1b[A');
  await viewer.shows(/room 9 of 9[\s\S]*► screen-9/);
});

test('viewers follow rooms as they open and close', async (t) => {
  const [main, late] = twoRooms();
  const { join, reload } = openAudience(t, []);
  const viewer = join();
  await viewer.shows('Nothing is on yet');
  reload([main]);
  await viewer.sees(RED);
  reload([late, roomOf('early')]);
  await viewer.shows(/early[\s\S]*The room main has closed/);
  viewer.type('\r');
  await viewer.sees(BLUE, 2, 10);
  reload([main]);
  await viewer.shows('The room late has closed');
  await viewer.sees(RED);
});

test('netcat gets a plain list, and curl the first room', async (t) => {
  const { join } = openAudience(t, [roomOf('main'), roomOf('quiz', new FakeFeed({}, BLUE))]);
  const netcat = join({ interactive: false });
  await netcat.shows(/2 {2}quiz {2}Sintel \(4 min left, 0 watching\)/);
  netcat.type('nope\n');
  await netcat.shows('No room is called nope.');
  netcat.type('Quiz\n');
  await netcat.sees(BLUE);
  netcat.type('l\n1\n');
  await netcat.sees(RED);
  netcat.type('l\nq\n');
  await netcat.gone();

  const curl = join({ interactive: false, protocol: 'http' });
  await curl.shows('Also showing: /quiz');
  await curl.sees(RED);
});

test('at any size, each part of the panel is a rectangle within it, whatever the titles', () => {
  const size = fc.record({ cols: fc.integer({ min: 1, max: 170 }), rows: fc.integer({ min: 1, max: 50 }) });
  const title = fc.oneof(
    fc.string({ maxLength: 80 }),
    fc.constantFrom('千と千尋の神隠し'.repeat(5), '🎬 Ame\u0301lie', 'مَرحبا'),
  );
  const property = fc.property(size, title, (screen, title) => {
    const layout = lobbyLayout(screen);
    const terminal = detect({ size: screen, types: [], env: {}, interactive: true });
    const parts = drawPanel(layout, [summarize(roomOf('main', new FakeFeed({ title })), 3)], 0, terminal);
    assert.ok(layout.panel.cols < screen.cols && layout.panel.rows <= screen.rows);
    for (const { col, row, rows } of parts) {
      const widths = rows.map((text) => textWidth(stripVTControlCharacters(text)));
      assert.equal(new Set(widths).size, 1, rows.join('\n'));
      assert.ok(col + widths[0] <= layout.panel.cols && row + rows.length <= layout.panel.rows);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a screening that is over is listed as stopped, and one that is held up as an interval', () => {
  const timeOf = (state: 'stopped' | 'paused') =>
    summarize(roomOf('main', new FakeFeed({ state, notice: 'No film just now.' })), 0).time;
  assert.deepEqual([timeOf('stopped'), timeOf('paused')], ['stopped', 'interval']);
});
