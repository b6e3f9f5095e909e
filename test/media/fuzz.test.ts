import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import fc from 'fast-check';
import { ByteReader } from '../../src/media/decode/byte-reader.ts';
import { framingOf } from '../../src/media/decode/crop-and-fit.ts';
import { Timeline } from '../../src/media/decode/timeline.ts';
import { MAX_FRAME } from '../../src/media/frame.ts';
import { exifOrientation, sniffPicture } from '../../src/media/input/picture-type.ts';
import { parseInputLog } from '../../src/media/inspect/ffmpeg-log.ts';
import { describeVideo } from '../../src/media/inspect/video-stream.ts';
import { parseM3u } from '../../src/media/lists/m3u.ts';
import { languageOf } from '../../src/media/subtitles/language.ts';
import { CueError, parseSubtitles } from '../../src/media/subtitles/parse.ts';
import { decodeText, sniffText } from '../../src/media/text-file.ts';

const SEEDED = { seed: 1895, numRuns: 400 };

/** Text jumbled from the pieces of a format, and from anything else. */
function jumble(...pieces: string[]): fc.Arbitrary<string> {
  const piece = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom('\n', ...pieces) },
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  return fc.array(piece, { maxLength: 40, size: 'max' }).map((parts) => parts.join(''));
}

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
  const property = fc.property(jumble(...timed, ...styled), (text) => {
    try {
      const cues = parseSubtitles(text)?.cues ?? [];
      for (const [index, cue] of cues.entries()) {
        assert.ok(cue.start >= (cues[index - 1]?.start ?? 0) && Number.isFinite(cue.end));
        assert.match(cue.text, /^\P{Cc}+(?:\n\P{Cc}+)*$/u);
      }
    } catch (error) {
      if (!(error instanceof CueError)) throw error;
    }
  });
  fc.assert(property, SEEDED);
});

test('a megabyte of any one piece is parsed without hanging', () => {
  for (const piece of [' ', '\n', '<', '<i ', '<rt>', '{', '{\\', '&#', '"', '0', '0:', ',', '\u0301']) {
    const run = piece.repeat(2 ** 20 / piece.length);
    assert.equal(parseSubtitles(`00:01 --> 00:02\na${run}b`)?.cues.length, 1);
    assert.equal(parseSubtitles(`[Events]\nDialogue: 0,0:00:01,0:00:02,,,,,,,a${run}b`)?.cues.length, 1);
    assert.equal(parseSubtitles(`${run}x`), undefined);
    assert.ok(parseM3u(`#EXTINF:${run}x\n"${run}x`).length > 0);
  }
});

test('any list gives entries of one line', () => {
  const property = fc.property(jumble('#EXTM3U', '#EXTINF:', '-1', ',', '"', ' ', 'a.mp4', '#'), (text) => {
    for (const { location, title = 'none' } of parseM3u(text)) assert.match(`${location}${title}`, /^[^\n]{2,}$/);
  });
  fc.assert(property, SEEDED);
});

test('any bytes can be sniffed and decoded', () => {
  const start = fc.constantFrom(
    '',
    '\xff\xfe',
    '\0\0\xfe\xff',
    '\xff\xd8\xffExif\0\0MM\0*\0\0\0\x08',
    'II*\0\x08\0\0\0\x09\0\x12\x01',
  );
  const property = fc.property(start, fc.uint8Array({ maxLength: 60 }), (magic, rest) => {
    const bytes = Buffer.concat([Buffer.from(magic, 'latin1'), rest]);
    assert.doesNotMatch(decodeText(bytes).text + sniffText(bytes), /[\r\ufeff]/);
    for (const way of [exifOrientation(bytes), sniffPicture(bytes).orientation]) assert.match(`${way ?? 1}`, /^[1-8]$/);
  });
  fc.assert(property, SEEDED);
});

test("any log of ffmpeg's gives a usable picture, and any word a language or none", () => {
  const pieces = [
    '\n  Duration: 00:01:02.5',
    '\n  Stream #0:1(eng): Video: ',
    ', yuv420p(',
    ')',
    ', 0x0',
    ', 64x48',
    ' SAR 0:0',
    ' 0 fps',
  ];
  const property = fc.property(jumble(...pieces), jumble('en', '-', '_', 'latn', '419'), (log, word) => {
    for (const stream of parseInputLog(`Input #0, a, from b\n${log}`.split('\n'))?.streams ?? []) {
      const { width, fps } = describeVideo(stream, 'a', undefined);
      assert.ok(width >= 1 && fps > 0 && Number.isFinite(width * fps));
    }
    assert.match(languageOf(word.slice(0, 7)) ?? 'none', /^[\w-]+$/);
  });
  fc.assert(property, SEEDED);
});

test('any timestamps become rising times', () => {
  const stamps = fc.array(
    fc.oneof(fc.double({ min: -1, max: 1 }), fc.double({ min: -1e5, max: 1e5 }), fc.constant(NaN)),
  );
  const property = fc.property(stamps, fc.boolean(), (all, spliced) => {
    const timeline = new Timeline(0, { offset: 0, fps: 25, maxFps: 30, spliced });
    const times = all.flatMap((stamp) => timeline.place(stamp) ?? []);
    assert.ok(times.every((time, index) => time > (times[index - 1] ?? 0)));
  });
  fc.assert(property, SEEDED);
});

test('any picture, crop and shape fit a frame', () => {
  const side = fc.integer({ min: 1, max: 9000 });
  const size = fc.record({ width: side, height: side });
  const settings = fc.record({
    crop: fc.option(size, { nil: undefined }),
    fit: fc.constantFrom('fit', 'fill'),
    aspect: fc.option(fc.double({ min: 0.1, max: 10, noNaN: true }), { nil: undefined }),
  });
  const property = fc.property(size, settings, (displayed, chosen) => {
    const { picture, frame } = framingOf(displayed, chosen);
    for (const axis of ['width', 'height'] as const) {
      assert.ok(picture[axis] >= 1 && picture[axis] <= frame[axis] && frame[axis] <= MAX_FRAME[axis]);
    }
  });
  fc.assert(property, SEEDED);
});

test('frames are the same however their bytes are split', async () => {
  const chunks = fc.array(fc.uint8Array({ minLength: 1, maxLength: 30 }));
  const property = fc.asyncProperty(chunks, fc.integer({ min: 1, max: 20 }), async (parts, size) => {
    const whole = [...Buffer.concat(parts)];
    const reader = new ByteReader(Readable.from(parts.map((part) => Buffer.alloc(part.length, part))));
    const read = [];
    for (const frame = new Uint8Array(size); await reader.read(frame); ) read.push(...frame);
    assert.deepEqual(read, whole.slice(0, whole.length - (whole.length % size)));
  });
  await fc.assert(property, SEEDED);
});
