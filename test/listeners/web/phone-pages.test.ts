import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { PHONE } from '../../support/chromium.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { flashAndBeepClip } from '../../support/clips.ts';
import { slowLink } from '../../support/link.ts';
import { needs } from '../../support/programs.ts';
import { scanSoundCard } from '../../support/qr.ts';
import { startServer } from '../../support/server.ts';
import { until } from '../../support/wait.ts';
import { openTab } from './browser.ts';

const flags = ['--public-host', 'movies.example.org', '--connections-per-second', '1000'];
const server = await startServer({ after }, [await flashAndBeepClip(60), ...flags]);

/** Runs in the page: counts the loud chunks that are played, and notes their gain and any media element. */
function observe() {
  const heard = { beeps: 0, gain: 0 };
  Object.assign(window, { heard });
  const { connect } = AudioNode.prototype;
  const { play } = HTMLMediaElement.prototype;
  HTMLMediaElement.prototype.play = function () {
    Object.assign(window, { medium: this });
    return play.call(this);
  };
  AudioBufferSourceNode.prototype.connect = function (node: GainNode) {
    if (this.buffer.getChannelData(0).some((sample) => sample > 0.2)) heard.beeps++;
    heard.gain = node.gain.value;
    return connect.call(this, node);
  };
}

async function hearsMore(page: { evaluate(code: string): Promise<unknown> }) {
  await page.evaluate('heard.beeps = 0');
  await until(() => page.evaluate('heard.beeps'), 'a beep');
}

test(
  'the sound page plays, has a volume, and comes back when its link dies',
  needs('chromium', 'zbarimg'),
  async (t) => {
    const viewer = server.join('ssh');
    const { pathname, hash } = await scanSoundCard(viewer);
    const link = await slowLink(server.ports.http);
    t.after(link.close);
    const { page, press, shows } = await openTab(
      t,
      `http://${LOOPBACK}:${link.port}${pathname}${hash}`,
      PHONE,
      observe,
    );
    await shows('h1', 'flash-and-beep');
    await press('Listen');
    await hearsMore(page);
    await until(() => page.evaluate('medium.duration > 5 && medium.currentTime > 0'), 'the medium for the lock screen');
    assert.equal(await page.evaluate('navigator.mediaSession.metadata.title'), 'flash-and-beep');
    assert.deepEqual(await page.evaluate('[document.body.scrollWidth, document.body.scrollHeight]'), [360, 740]);
    await page.getByLabel('Volume').fill('0.5');
    await until(async () => (await page.evaluate('heard.gain')) === 0.25, 'a quarter of the gain');

    link.bytesPerSecond = 0;
    await shows('[role=status]', 'Trying again');
    link.bytesPerSecond = Infinity;
    await shows('[role=status]', 'Early or late');
    await hearsMore(page);
    viewer.send('q');
    await Promise.all([shows('[role=status]', 'has ended'), shows('[aria-pressed=false]', 'Listen')]);
  },
);

test("without a token, the sound page plays the room's sound", needs('chromium'), async (t) => {
  const { page, press } = await openTab(t, server.url('http', '/main/listen'), PHONE, observe);
  await press('Listen');
  await hearsMore(page);
});

test('on a phone, a private screening has buttons and sound', needs('chromium'), async (t) => {
  const { page, press, shows } = await openTab(t, server.url('http'), PHONE, observe);
  const looks = (id: string) =>
    page.locator(id).evaluate((it) => [undefined, '::before'].map((part) => getComputedStyle(it, part).background));
  await shows('.xterm', 'watching');
  assert.deepEqual(await looks('#sound'), await looks('#pixels'), 'it looks like any switch that is off');
  assert.ok(await page.locator('#transport').isHidden());
  await press('Private');
  await press('Pause');
  await press('−1 min');
  await press('+5 s');
  await shows('.now-showing', /Paused · Your own screening.*0:05 of 1:00/s);
  await press('Sound');
  assert.deepEqual(await looks('#sound'), await looks('#picture'), 'it looks like any switch that is on');
  await press('Play');
  await hearsMore(page);
  await press('Faster');
  await shows('.xterm', 'Speed 1.25x');
  assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
  await press('Rejoin');
  await page.locator('#transport').waitFor({ state: 'hidden' });
});
