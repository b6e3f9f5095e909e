import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import type { Caption } from '../../../src/broadcast/interface.ts';
import { fit } from '../../../src/picture/shape.ts';
import type { ChatLine } from '../../../src/screening/chat/messages.ts';
import { detect } from '../../../src/terminal/capabilities.ts';
import { ChatReplica } from '../../../src/viewer/chat/replica.ts';
import { placeForChat } from '../../../src/viewer/overlay/chat-lines.ts';
import { promptRow } from '../../../src/viewer/overlay/chat-prompt.ts';
import { type OverlayLayout, overlay } from '../../../src/viewer/overlay/compose.ts';
import { type TextRun, widthOf } from '../../../src/viewer/overlay/styled-text.ts';
import { CaptionUpdater } from '../../../src/viewer/overlay/updater.ts';
import { FakeFeed, PLAYING } from '../fake-feed.ts';

const RUNS = { seed: 14, numRuns: 300 };
const CHAT = { mode: 'on', shown: true, recall: false, typing: false, who: false } as const;

function layoutOf(cols: number, rows: number, width = 16 / 9): OverlayLayout {
  const screen = { cols, rows };
  const shape = fit({ width, height: 1 }, { cols, rows: rows - 1 }, 'half');
  const place = placeForChat({ cols: cols - shape.cols, rows: rows - 1 - shape.rows });
  return {
    screen,
    picture: { ...place, cols: shape.cols, rows: shape.rows },
    terminal: detect({ size: screen, types: ['xterm-256color'], env: {}, interactive: true }, {}),
    keyboard: 'keys',
    mode: 'shared',
    statusLine: true,
    help: false,
    track: undefined,
    remark: undefined,
    chat: CHAT,
  };
}

function draw(layout: OverlayLayout, texts: string[], { cue = '', atMs = 0 } = {}): TextRun[] {
  const lines = texts.map((text, serial) => ({ serial, name: 'Ann', text, heardMs: 0 }));
  return overlay(layout, {
    status: { ...PLAYING, tracks: ['en'], defaultTrack: 'en' },
    audience: '',
    announcement: undefined,
    banner: 'Interval at nine',
    subtitle: () => cue,
    chat: { mode: 'on', lines, reactions: [5000, 0, 1, 0, 0], names: ['Ann'], atMs, audience: 5000 },
  });
}

const textOf = ({ spans }: TextRun) => spans.map(([, text]) => text).join('');
const anyText = fc.string({ unit: fc.constantFrom(...'ab :字😂é', 'Bob: '), minLength: 1, maxLength: 60, size: 'max' });
const screen = fc.tuple(fc.integer({ min: 2, max: 240 }), fc.integer({ min: 2, max: 70 }));

test('on any screen, chat covers no other text, and no row of one line passes for the start of another', () => {
  const lines = fc.array(anyText, { maxLength: 30 });
  const property = fc.property(
    screen,
    fc.constantFrom(1, 16 / 9, 2.39),
    lines,
    fc.nat(5),
    (size, shape, texts, cueRows) => {
      const [layout, cue] = [layoutOf(...size, shape), 'CUE\n'.repeat(cueRows)];
      const others = (runs: TextRun[]) => runs.map(textOf).filter((text) => /CUE|Interval|Sintel/.test(text));
      const runs = draw(layout, texts, { cue });
      assert.deepEqual(others(runs), others(draw(layout, [], { cue })));
      for (const run of runs) {
        assert.equal(run.cols, widthOf(run.spans));
        assert.doesNotMatch(textOf(run), /^ ?Bob:/);
      }
    },
  );
  fc.assert(property, RUNS);
});

test('lines stay beside or under the picture, and leave its corner after a few seconds', () => {
  const place = (layout: OverlayLayout, atMs: number) => {
    const line = draw(layout, ['hello'], { atMs, cue: 'CUE\nCUE' }).find((run) => textOf(run).includes('Ann: hello'));
    return line && [line.col, line.row];
  };
  assert.deepEqual(place(layoutOf(200, 50), 60_000), [175, 2]);
  assert.deepEqual(place(layoutOf(80, 24, 2.39), 60_000), [1, 20]);
  assert.deepEqual(place(layoutOf(80, 24), 1000), [1, 3]);
  assert.equal(place(layoutOf(80, 24), 60_000), undefined);
  assert.ok(place({ ...layoutOf(80, 24), chat: { ...CHAT, recall: true } }, 60_000));
});

test('the prompt keeps to its row, and a key changes only its end', () => {
  const row = (size: [number, number], text: string) => {
    const { screen, terminal } = layoutOf(...size);
    return promptRow('Ann', { text, overflowed: false }, screen, terminal);
  };
  const property = fc.property(screen, anyText, (size, text) => {
    const runs = row(size, text);
    assert.ok(runs.every(({ col, cols }, i) => col + cols <= (runs[i + 1]?.col ?? size[0] - 1)));
  });
  fc.assert(property, RUNS);
  assert.deepEqual(row([80, 24], 'x'.repeat(35)).slice(0, 4), row([80, 24], 'x'.repeat(36)).slice(0, 4));
});

test('a flood comes in batches under 2 kB/s, and a huge screen holds back no other', (t) => {
  let nowMs = 0;
  t.mock.timers.enable({ apis: ['setTimeout'] });
  t.mock.method(performance, 'now', () => nowMs);
  const feed = new FakeFeed();
  const updater = new CaptionUpdater(feed, () => '', feed, new ChatReplica(feed.channel, () => 1));
  const viewers = [layoutOf(80, 24), layoutOf(200, 50), layoutOf(640, 160)].map((layout) => {
    const viewer = { captions: [] as readonly Caption[], bytes: 0, batches: 0 };
    const stop = updater.subscribe(layout, (captions) => {
      for (const caption of captions) if (!viewer.captions.includes(caption)) viewer.bytes += caption.bytes.length + 11;
      Object.assign(viewer, { captions, batches: viewer.batches + 1 });
    });
    t.after(stop);
    return viewer;
  });
  const pass = (ms: number) => {
    nowMs += ms;
    t.mock.timers.tick(ms);
  };
  let lines: ChatLine[] = [];
  for (let serial = 0; serial < 150; serial++, pass(200)) {
    lines = [
      ...lines.slice(-49),
      { serial, name: 'Ann', text: `${serial}. ${String.fromCharCode(0x4e00 + serial).repeat(60)}` },
    ];
    feed.channel.publish({ type: 'chat', mode: 'on', lines, reactions: [], names: [] });
  }
  for (const { bytes } of viewers) assert.ok(bytes < 30 * 2000, `${bytes} bytes`);
  assert.ok(viewers[0].batches > 3 * viewers[2].batches);
  for (let tick = 0; tick < 60; tick++) pass(100);
  assert.match(Buffer.concat(viewers[2].captions.map(({ bytes }) => bytes)).toString(), /149\./);
});
