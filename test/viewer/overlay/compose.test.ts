import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { describePosition, describeSpeed } from '../../../src/booth/report-format.ts';
import type { Caption } from '../../../src/broadcast/interface.ts';
import { MarginsAndCaptions } from '../../../src/broadcast/margins-and-captions.ts';
import type { Status } from '../../../src/screening/feed.ts';
import { detect } from '../../../src/terminal/capabilities.ts';
import { COLOR_MODES, GLYPH_SETS, type Look } from '../../../src/terminal/drawing-modes.ts';
import { moveTo } from '../../../src/terminal/escape-sequences.ts';
import { MAX_SIZE } from '../../../src/terminal/size-and-rect.ts';
import { type OverlayContent, type OverlayLayout, overlay } from '../../../src/viewer/overlay/compose.ts';
import { audienceLabel, hasRoomForStatus, statusLine } from '../../../src/viewer/overlay/status-line.ts';
import { CaptionCache, widthOf } from '../../../src/viewer/overlay/styled-text.ts';
import { CaptionUpdater } from '../../../src/viewer/overlay/updater.ts';
import { Screen } from '../../support/screen.ts';
import { FakeFeed, PLAYING } from '../fake-feed.ts';

function layoutOf(
  cols: number,
  rows: number,
  more: Partial<OverlayLayout> = {},
  chosen: Partial<Look> = {},
): OverlayLayout {
  const screen = { cols, rows };
  return {
    screen,
    picture: { col: 0, row: 0, cols, rows: rows - 1 },
    terminal: detect({ size: screen, types: [], env: {}, interactive: true }, { chosen }),
    keyboard: 'keys',
    mode: 'shared',
    statusLine: hasRoomForStatus(screen),
    help: false,
    track: undefined,
    remark: undefined,
    ...more,
  };
}

function contentOf(status: Partial<Status> = {}, cue = '', announcement?: string): OverlayContent {
  return { status: { ...PLAYING, ...status }, audience: audienceLabel(1234), announcement, subtitle: () => cue };
}

async function show(layout: OverlayLayout, content: OverlayContent) {
  const screen = new Screen(layout.screen);
  for (const run of overlay(layout, content)) {
    screen.write(moveTo(run.col, run.row));
    screen.write(new CaptionCache().captionFor(run, layout.terminal).bytes);
  }
  await screen.write('');
  return screen.lines().map((line) => line.trimEnd());
}

const foot = async (cols: number, status: Partial<Status> = {}, look: Partial<Look> = {}) =>
  (await show(layoutOf(cols, 24, {}, look), contentOf(status)))[23];

test('the status line gives up its parts in order as the screen narrows', async () => {
  assert.equal(await foot(80), ' ► Sintel   1:15 ━━━━━━──────────────── 5:00   1,234 watching   ? help   q quit');
  assert.equal(await foot(40), ' ► Sintel   1:15 ━━────── 5:00   ? help');
  assert.equal(await foot(18), ' ► Sintel   1:15');
  assert.equal(await foot(8), ' ► 1:15');
  assert.equal(await foot(7), '');
});

test('the status line and the booth give a length, a countdown and a speed alike', async () => {
  const status = { ...PLAYING, position: 5, duration: 70.6, speed: 1 / 3 };
  assert.match(await foot(80, status), /1\/3x .* 0:05 .* 1:10 /);
  assert.equal(`${describeSpeed(status.speed)} ${describePosition(status)}`, '1/3x 0:05 / 1:10');
  const waiting = { ...status, state: 'waiting', startsIn: 9.2 } as const;
  assert.match(await foot(80, waiting), /starts in 0:10/);
  assert.equal(describePosition(waiting), 'starts in 0:10');
});

test('the status line of a film of any length costs under 110 bytes a second at 160 columns', () => {
  const layout = layoutOf(160, 48);
  for (const duration of [1, 2, 3, 5, 10, 20, 30, 40, 60, 600]) {
    const cache = new CaptionCache();
    const margins = new MarginsAndCaptions(
      { ...layout.terminal.look, screen: layout.screen, footRows: 1 },
      layout.picture,
    );
    const tick = (second: number) => {
      const runs = overlay(layout, contentOf({ duration, position: second % duration }));
      return Buffer.concat(margins.update(runs.map((run) => cache.captionFor(run, layout.terminal))).chunks).length;
    };
    tick(0);
    let bytes = 0;
    for (let second = 1; second <= 120; second++) bytes += tick(second);
    assert.ok(bytes > 0 || duration === 1, 'the clock never moved');
    assert.ok(bytes / 120 < 110, `${bytes / 120} bytes a second for a film of ${duration} s`);
  }
});

test('the status line tells of pause, speed, reverse and endless sources', async () => {
  assert.match(await foot(80, { state: 'paused' }), /^ Paused Sintel/);
  assert.match(await foot(80, { speed: -1 / 3 }), /^ ◄ 1\/3x Sintel/);
  assert.match(await foot(80, { duration: null }), /^ ► Sintel {3}1:15 +1,234 watching/);
  assert.match(await foot(80, { title: 'Amélie' }, { glyphs: 'ascii' }), /^ > Amelie {3}1:15 =+-+ 5:00/);
});

test('subtitles go below the picture where there is room, and over its foot otherwise', async () => {
  const content = contentOf({ tracks: ['ja'], defaultTrack: 'ja' }, '左に見えるのは\nsecond line');
  const rowsOf = (lines: string[]) =>
    [/^ {33}左に見えるのは$/, /second/].map((re) => lines.findIndex((l) => re.test(l)));
  assert.deepEqual(rowsOf(await show(layoutOf(80, 24), content)), [21, 22]);
  const picture = { col: 0, row: 8, cols: 80, rows: 23 };
  assert.deepEqual(rowsOf(await show(layoutOf(80, 40, { picture }), content)), [32, 33]);
});

test('the countdown is in large digits where they fit, and in words elsewhere', async () => {
  const content = contentOf({ state: 'waiting', startsIn: 600.2 });
  const large = await show(layoutOf(80, 24), content);
  assert.match(large.join('\n'), /Sintel\n +starts in\n +▄.*\n +█ {2}█ █ ▀ █ █ {2}█\n/);
  assert.match(large[23], /starts in 10:01/);
  assert.match((await show(layoutOf(30, 10), content)).join('\n'), /Sintel\n +starts in 10:01/);
});

test('help lists the controls only where they work', async () => {
  const help = async (mode: OverlayLayout['mode']) =>
    (await show(layoutOf(80, 24, { help: true, mode }), contentOf())).join('\n');
  assert.match(await help('shared'), /p {2}private screening/);
  assert.doesNotMatch(await help('shared'), /pause/);
  assert.match(await help('private'), /space {2}pause/);
  assert.match(await help('private'), /p {2}rejoin/);
  assert.doesNotMatch(await help('local'), /lobby/);
});

const side = (max: number) =>
  fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 90 }), fc.constant(max));
const words = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 60 }),
  fc.constantFrom('\x1b[2J\x9b0m', '字幕'.repeat(40)),
);
const anyLayout = fc
  .tuple(
    side(MAX_SIZE.cols),
    side(MAX_SIZE.rows),
    fc.record({
      help: fc.boolean(),
      remark: fc.option(words, { nil: undefined }),
      mode: fc.constantFrom('shared', 'private', 'local'),
      keyboard: fc.constantFrom('keys', 'lines', 'none'),
    }),
    fc.record({ colors: fc.constantFrom(...COLOR_MODES), glyphs: fc.constantFrom(...GLYPH_SETS) }),
  )
  .map((parts) => layoutOf(...parts));
const anyStatus = fc.record({
  state: fc.constantFrom('playing', 'paused', 'stopped', 'waiting'),
  title: words,
  position: fc.nat(20_000),
  duration: fc.option(fc.nat(20_000)),
  startsIn: fc.option(fc.nat(1e6), { freq: 2 }),
  notice: fc.option(words, { freq: 2 }),
  defaultTrack: fc.constant('en'),
});

test('at any size and look, text stays text, measures true, and keeps off other text and the last cell', () => {
  const property = fc.property(anyLayout, anyStatus, words, words, (layout, status, cue, announcement) => {
    const { cols, rows } = layout.screen;
    const taken = new Set([`${cols - 1},${rows - 1}`]);
    for (const run of overlay(layout, contentOf(status, cue, announcement))) {
      assert.equal(run.cols, widthOf(run.spans));
      assert.ok(run.col >= 0 && run.col + run.cols <= cols && run.row >= 0 && run.row < rows);
      for (let col = run.col; col < run.col + run.cols; col++) {
        assert.ok(!taken.has(`${col},${run.row}`));
        taken.add(`${col},${run.row}`);
      }
      const bytes = Buffer.from(new CaptionCache().captionFor(run, layout.terminal).bytes).toString('latin1');
      assert.doesNotMatch(bytes.replace(/\x1b\[[\d;]*m/g, ''), /[\0-\x1f\x7f\xff]/);
      if (layout.terminal.look.colors === 'mono') assert.doesNotMatch(bytes, /\x1b\[[\d;]*\d\d/);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test('the parts of the status line always lie in order within its row', () => {
  const property = fc.property(anyLayout, anyStatus, ({ screen, terminal }, status) => {
    fc.pre(screen.cols >= 24);
    const line = { status: { ...PLAYING, ...status }, audience: 'private', hints: [['?', 'help'] as const] };
    let end = 0;
    for (const run of statusLine(line, screen, terminal)) {
      assert.ok(run.col >= end);
      end = run.col + run.cols;
    }
    assert.ok(end > 0 && end < screen.cols);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test('viewers with one layout share their captions, and a second later only the clock is new', () => {
  const feed = new FakeFeed();
  const updater = new CaptionUpdater(feed, () => audienceLabel(2));
  const heard: (readonly Caption[])[][] = [[], []];
  const stops = heard.map((list) => updater.subscribe(layoutOf(80, 24), (captions) => list.push(captions)));
  assert.equal(feed.listenerCount('change'), 1);

  feed.set({ position: 75.5 });
  feed.set({ position: 76 });
  for (const stop of stops) stop();

  const [before, after, ...rest] = heard[0];
  assert.deepEqual(rest, []);
  assert.equal(heard[1][1], after);
  const fresh = after.filter((caption) => !before.includes(caption));
  assert.equal(fresh.length, 1);
  assert.match(Buffer.from(fresh[0].bytes).toString(), /m1:16$/);
  assert.equal(feed.listenerCount('change') + feed.listenerCount('announcement'), 0);
});
