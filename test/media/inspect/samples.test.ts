import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { parseFrameLog, parseInputLog } from '../../../src/media/inspect/ffmpeg-log.ts';
import { parseFfprobe } from '../../../src/media/inspect/ffprobe.ts';
import type { StreamInfo } from '../../../src/media/inspect/stream-info.ts';
import { chooseVideo, describeVideo } from '../../../src/media/inspect/video-stream.ts';

const FOLDER = new URL('samples/', import.meta.url);
const FLAGS = ['isDefault', 'forced', 'hearingImpaired', 'comment'] as const;

const EXPECTED = {
  'tracks.mkv': {
    title: 'Tracks',
    picture: { width: 128, height: 48, fps: 24_000 / 1001, wide: 'pq', interlaced: true },
    tracks: [
      '1 audio flac deu 6 isDefault',
      '2 audio flac Director 2 comment',
      '3 subtitle ass eng isDefault forced',
      '4 subtitle ass eng hearingImpaired',
    ],
  },
  'portrait.mp4': {
    title: undefined,
    picture: { width: 48, height: 64, fps: 25, wide: undefined, interlaced: false },
    tracks: [],
  },
};

function summary(stream: StreamInfo): string {
  const { index, kind, codec, language, title, channels } = stream;
  return [index, kind, codec, language, title, channels, ...FLAGS.filter((flag) => stream[flag])]
    .filter(Boolean)
    .join(' ');
}

for (const name of readdirSync(FOLDER)) {
  test(`${name} gives the facts that every other version does`, () => {
    const text = readFileSync(new URL(name, FOLDER), 'utf8');
    const report = parseFfprobe(text);
    const container = report ? report.container : parseInputLog(text.split('\n'));
    const stream = container && chooseVideo(container);
    assert.ok(container && stream);
    const { width, height, fps, wide, interlaced } = describeVideo(stream, container.format, undefined);
    const picture = { width, height, fps, wide, interlaced };
    const expected = EXPECTED[name.split('-')[0] as keyof typeof EXPECTED];
    // Matroska gained these two flags after 2018.
    const known = (track: string) => (name.includes('58') ? track.replace(/ (?:comment|hearingImpaired)/, '') : track);
    assert.deepEqual(
      { title: container.title, picture, tracks: container.streams.slice(1).map(summary) },
      { ...expected, tracks: expected.tracks.map(known) },
    );
    const [frame] = report ? report.firstFrames(0).frames : parseFrameLog(text.split('\n'));
    assert.deepEqual([container.duration, frame], [1, { time: 0, pixels: 64 * 48, interlaced }]);
  });
}
