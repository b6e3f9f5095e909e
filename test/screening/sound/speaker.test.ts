import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { basename, delimiter, dirname, join } from 'node:path';
import { test } from 'node:test';
import { BLOCK_MS, BLOCK_SAMPLES, BYTES_PER_SAMPLE } from '../../../src/media/sound/pcm.ts';
import { SOUND_PLAYERS, Speaker } from '../../../src/media/sound/speaker.ts';
import { scratchFolder } from '../../support/clips.ts';
import { needs } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';

process.env.PATH = `${dirname(process.execPath)}${delimiter}${process.env.PATH}`;
const MARK = Buffer.alloc(BLOCK_SAMPLES * BYTES_PER_SAMPLE, 0x11);
const scripted = (code: string, more = {}) => ({ name: basename(process.execPath), args: ['-e', code], ...more });

function feed(t, speaker: Speaker) {
  const timer = setInterval(() => speaker.write(MARK), BLOCK_MS);
  t.after(() => {
    clearInterval(timer);
    return speaker.close();
  });
}

const contents = (path: string) => readFile(path).catch(() => Buffer.alloc(0));

for (const name of ['ffplay', 'mpv']) {
  test(`${name} plays the samples as they are`, needs(name), async (t) => {
    const heard = join(scratchFolder(), 'heard.raw');
    Object.assign(process.env, { SDL_AUDIODRIVER: 'disk', SDL_DISKAUDIOFILE: heard });
    const [player] = SOUND_PLAYERS.filter((each) => each.name === name);
    const toFile = name === 'mpv' ? ['--ao=pcm', '--ao-pcm-waveheader=no', `--ao-pcm-file=${heard}`] : [];
    feed(t, new Speaker(assert.fail, [{ ...player, args: [...toFile, ...player.args] }]));
    await until(async () => (await contents(heard)).includes(MARK));
  });
}

test('a player that is behind is given nothing until it has caught up', async (t) => {
  const count = join(scratchFolder(), 'count');
  const stuck = `let bytes = 0;
    process.stdin.on('data', (chunk) => (bytes += chunk.length));
    setInterval(() => (console.log('at -100;'), require('fs').appendFileSync(${JSON.stringify(count)}, bytes + ' ')), 20);`;
  feed(t, new Speaker(assert.fail, [scripted(stuck, { clock: /at (\S+);/g })]));
  await until(async () => /(\b[1-9]\d* )\1{20}/.test(`${await contents(count)}`));
});

test('it falls back to the next player, and says so when none works', async () => {
  const said = (players) => new Promise((resolve) => new Speaker(resolve, players));
  assert.equal(await said([{ name: 'no-such-player', args: [] }]), 'No sound: install ffplay or mpv');
  assert.match(
    String(await said([scripted('process.exit(1)'), scripted('')])),
    /^No sound: \w+ and \w+ could not play it/,
  );
});
