import assert from 'node:assert/strict';
import { test } from 'node:test';
import { colourClip } from '../support/clips.ts';
import { matinee } from '../support/server.ts';

const film = await colourClip('red', 120);
const check = (...args: string[]) => matinee(['check', film, ...args]);

test('check says when the next showing starts and in which zone, and names one that runs into the next', async () => {
  const { status, stdout, stderr } = await check('--schedule', 'friday 8pm, 20:01', '--time-zone', 'Europe/Berlin');
  assert.equal(status, 0);
  assert.match(stdout, /^schedule = \["friday 8pm, 20:01"\]/m);
  assert.match(stdout, /^# The next showing starts on Friday \d+ \w+ \d{4} 20:0[01] CES?T \(Europe\/Berlin\), in /m);
  assert.match(stderr, /red ends on Friday .* 20:02 CES?T, and so runs into the showing of Friday .* 20:01/);
});

test('check fails a showtime in the past, unless the host has asked for a loop', async () => {
  const past = await check('--showtime', '2020-01-01T20:00', '--time-zone', 'Asia/Tokyo', '--json');
  assert.equal(past.status, 1);
  assert.match(JSON.parse(past.stdout).error.message, /1 January 2020 20:00 .*\(Asia\/Tokyo\), is in the past/);
  const channel = await check('--showtime', '2020-01-01T20:00', '--loop', 'forever');
  assert.deepEqual([channel.status, /joins late/.test(channel.stderr)], [0, true]);
});

test('check fails a subtitle language that no film has, and a pre-show that is missing', async () => {
  const { status, stderr } = await check('--subtitles', 'fr', '--pre-show', '/no/such/trailer.mp4');
  assert.equal(status, 1);
  assert.match(stderr, /no film has the subtitles "fr"/);
  assert.match(stderr, /trailer\.mp4/);
});
