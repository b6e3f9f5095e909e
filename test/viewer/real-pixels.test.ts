import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeImage, inlineImages, kittyState } from '../support/images.ts';
import { until } from '../support/wait.ts';
import { BLUE, FakeFeed, RED } from './fake-feed.ts';
import { openAudience, roomOf } from './harness.ts';
import type { MemoryConnection } from './memory-connection.ts';

const KITTY = { user: 'pixels', term: 'xterm-kitty' };

async function seesImage({ output }: MemoryConnection, rgb: number[]): Promise<boolean> {
  const file = inlineImages(output).at(-1)?.file ?? [...kittyState(output).files.values()][0];
  return file !== undefined && (await decodeImage(file)).rgb.subarray(0, 3).every((v, i) => Math.abs(v - rgb[i]) < 12);
}

test('inline images follow the film and the window, and text over them is written again', async (t) => {
  const room = roomOf('main', new FakeFeed({ tracks: ['en'], defaultTrack: 'en' }));
  room.feed.cues.en = 'Who goes there?';
  const viewer = openAudience(t, [room]).join({ user: 'iterm-pixels' });
  const afterImage = () => viewer.output.slice(viewer.output.lastIndexOf('\x07'));
  await Promise.all([viewer.shows('Who goes there?'), viewer.shows('Sintel'), until(() => seesImage(viewer, RED))]);
  room.feed.project(BLUE);
  await until(() => seesImage(viewer, BLUE));
  assert.match(afterImage(), /Who goes there\?/);

  room.feed.cues.en = '';
  room.feed.set({});
  await until(() => !afterImage().includes('Who goes'), 'an image over the old subtitle');

  viewer.type('i');
  viewer.resize(100, 10);
  await until(() => inlineImages(viewer.output).at(-1).keys.height === '9', 'an image that keeps off the last row');
});

test('kitty holds one image, which is cut around the help', async (t) => {
  const room = roomOf('main');
  const viewer = openAudience(t, [room]).join(KITTY);
  await until(() => seesImage(viewer, RED));
  room.feed.project(BLUE);
  await until(() => seesImage(viewer, BLUE));
  const whole = kittyState(viewer.output).cells;
  viewer.type('?');
  await until(() => kittyState(viewer.output).cells < whole, 'a hole for the help');
  viewer.type('?');
  await until(() => kittyState(viewer.output).cells === whole, 'the hole to close');
  assert.equal(kittyState(viewer.output).files.size, 1);
});

for (const [key, where] of Object.entries({ q: 'leaving', l: 'the lobby', g: 'a change of glyphs' })) {
  test(`${where} frees kitty's image`, async (t) => {
    const viewer = openAudience(t, [roomOf('main')]).join(KITTY);
    await until(() => seesImage(viewer, RED));
    viewer.type(key);
    assert.equal(kittyState(viewer.output).files.size, 0);
  });
}

test('the key for glyphs comes to real pixels only where the terminal takes them', async (t) => {
  const { join } = openAudience(t, [roomOf('main')]);
  for (const [term, next] of Object.entries({ 'xterm-kitty': 'kitty-pixels', 'xterm-256color': 'half' })) {
    const viewer = join({ term, user: 'blocks' });
    await viewer.shows('Sintel');
    viewer.type(term === 'xterm-kitty' ? 'ggg' : 'g');
    await viewer.shows(`Glyphs: ${next}`);
  }
});

test('a viewer who cannot have real pixels gets cells, and is told why', async (t) => {
  let pixels: 'on' | 'off' = 'on';
  const rooms = [roomOf('main')];
  const { join, reload } = openAudience(t, rooms, { pictureOf: () => ({ quality: 'good', pixels }) });
  const [unknown, kitty] = [join({ user: 'pixels' }), join(KITTY)];
  await Promise.all([unknown.shows('not known to take real pixels'), unknown.sees(RED)]);
  await until(() => seesImage(kitty, RED));
  pixels = 'off';
  reload(rooms);
  await Promise.all([kitty.shows('Real pixels are off in this room'), kitty.sees(RED)]);
  assert.equal(kittyState(kitty.output).files.size, 0);
});
