import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { MediaError } from '../../../src/media/error.ts';
import { parseM3u } from '../../../src/media/lists/m3u.ts';
import { parseSubtitles } from '../../../src/media/subtitles/parse.ts';
import { jumble, SEEDED } from '../arbitrary.ts';

test('any subtitles give ordered, safe cues, or name the line that is wrong', () => {
  const timed = [
    'WEBVTT\n',
    '\n00:01,5 --> 0:0:2.000\n',
    '\n9:59:59 --> 00:00\n',
    ' --> ',
    '12',
    '<i>',
    '<',
    '&#',
    '27;',
    'x9b;',
  ];
  const styled = [
    '[Events]\n',
    '\nFormat: Text,End',
    '\nDialogue: 0,0:00:01.00,0:00:02.00,,,,,,,',
    '{\\p1',
    '}',
    '\\N',
    '\x1b',
  ];
  let checked = 0;
  const property = fc.property(jumble(...timed, ...styled), (text) => {
    try {
      const cues = parseSubtitles(text, 'a').cues;
      for (const [index, cue] of cues.entries()) {
        checked++;
        assert.ok(cue.start >= (cues[index - 1]?.start ?? 0) && Number.isFinite(cue.end));
        assert.match(cue.text, /^\P{Cc}+(?:\n\P{Cc}+)*$/u);
      }
    } catch (error) {
      if (!(error instanceof MediaError)) throw error;
    }
  });
  fc.assert(property, SEEDED);
  assert.ok(checked >= 50, `only ${checked} cues came of it`);
});

test('a megabyte of any one piece is parsed without hanging', () => {
  for (const piece of [' ', '\n', '<', '<i ', '<rt>', '{', '{\\', '&#', '"', '0', '0:', ',', '\u0301']) {
    const run = piece.repeat(2 ** 20 / piece.length);
    assert.equal(parseSubtitles(`00:01 --> 00:02\na${run}b`, 'a').cues.length, 1);
    assert.equal(parseSubtitles(`[Events]\nDialogue: 0,0:00:01,0:00:02,,,,,,,a${run}b`, 'a').cues.length, 1);
    assert.throws(() => parseSubtitles(`${run}x`, 'a'), /not SubRip/);
    assert.ok(parseM3u(`#EXTINF:${run}x\n"${run}x`).length > 0);
  }
});
