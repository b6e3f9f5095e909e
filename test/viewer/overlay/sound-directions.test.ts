import assert from 'node:assert/strict';
import { type TestContext, test } from 'node:test';
import fc from 'fast-check';
import { soundLines } from '../../../src/terminal/sound-lines.ts';
import { qrCodeOf } from '../../../src/viewer/overlay/qr-code.ts';
import { soundCard } from '../../../src/viewer/overlay/sound-directions.ts';
import { stack, widthOf } from '../../../src/viewer/overlay/styled-text.ts';
import { needs } from '../../support/programs.ts';
import { scanScreen } from '../../support/qr.ts';
import { FakeFeed, RED } from '../fake-feed.ts';
import { openAudience, roomOf } from '../harness.ts';

const ZBAR = needs('zbarimg');
const commands = soundLines({ host: 'movies.example.org', sshPort: 2222 })[0].lines;

function openHouse(t: TestContext, pages: object = { origin: 'http://movies.example.org:8080' }, hasSound = true) {
  const feed = new FakeFeed({ hasSound, title: 'The Cabinet of Dr. Caligari', duration: 4000 });
  return openAudience(t, [roomOf('main', feed)], { waysToSound: () => ({ commands, pages }) });
}

test('at 80x24 the code scans in every colour mode, above commands that can be pasted', ZBAR, async (t) => {
  const { join } = openHouse(t);
  const urls = new Set<string>();
  for (const user of ['truecolor', '256', '16', 'mono', 'ascii']) {
    const viewer = join({ user });
    await viewer.shows('watching');
    viewer.type('a');
    await viewer.shows('ffplay');
    const url = await scanScreen(viewer.screen);
    assert.match(url, /^http:\/\/movies\.example\.org:8080\/main\/listen#[\w-]{22}$/, user);
    urls.add(url);
    const pasted = viewer.screen.lines().slice(-4).join('\n').replace(/\|\s+/g, '| ').split('\n');
    assert.deepEqual(
      pasted.map((line) => line.trim()),
      commands,
    );
    // Each module has a colour of its own, so the terminal's theme has no say.
    const cell = viewer.screen.terminal.buffer.active.getLine(5)?.getCell(10);
    assert.ok(cell && !cell.isBgDefault() && !cell.isFgDefault(), user);
  }
  assert.equal(urls.size, 5);
});

test('a long address takes the rows of the commands, and a small window gets the address alone', ZBAR, async (t) => {
  const origin = `https://${'long-name.'.repeat(8)}example.org`;
  const viewer = openHouse(t, { origin }).join();
  await viewer.shows('watching');
  viewer.type('a');
  await viewer.shows('Scan the code');
  assert.ok((await scanScreen(viewer.screen)).startsWith(origin));
  viewer.resize(64, 19);
  await viewer.shows(/Enlarge this window.*listen#/s);
  viewer.type('\x1b');
  await viewer.sees(RED);
});

test('a page that cannot be reached is explained, with no code', async (t) => {
  const viewer = openHouse(t, { problem: 'its page is off.' }).join();
  await viewer.shows('watching');
  viewer.type('a');
  await viewer.shows(/cannot reach it: its page is off\..*mpv/s);
  assert.doesNotMatch(viewer.screen.text(), /listen#/);
  viewer.type('+');
  await viewer.shows('Sound 50 ms later');
});

test('a newcomer is told of the key only if the film has sound and they have a keyboard', async (t) => {
  const { join } = openHouse(t);
  const untold = [join({ protocol: 'http', interactive: false }), openHouse(t, undefined, false).join()];
  await join().shows(/a for sound +g sharpens/);
  for (const viewer of untold) {
    await viewer.shows('watching');
    assert.doesNotMatch(viewer.output, /for sound/);
  }
});

test('from 40x12 up, the whole panel lies on the screen', () => {
  const property = fc.property(
    fc.record({ cols: fc.integer({ min: 40, max: 200 }), rows: fc.integer({ min: 12, max: 60 }) }),
    fc.constantFrom('utf8', 'utf8-wide', 'cp437', 'ascii'),
    fc.webUrl(),
    (screen, charset, url) => {
      const terminal = { charset, look: { colors: '256', glyphs: 'half' } } as const;
      const runs = soundCard({ commands, phone: { url, code: qrCodeOf(url) } }, screen, terminal);
      assert.deepEqual(stack(screen, [runs]), runs);
      for (const run of runs) assert.equal(widthOf(run.spans), run.cols);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 150 });
});
