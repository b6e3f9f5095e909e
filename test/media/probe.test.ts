import assert from 'node:assert/strict';
import { test } from 'node:test';
import { probe } from '../../src/media/probe.ts';
import { listFormats } from '../../src/media/supported-formats.ts';
import { countingClip, ffmpeg, makeClip } from '../support/clips.ts';
import { fileOf } from './viewing.ts';

const WORDS = '1\n00:00:01,000 --> 00:00:02,000\nHello\n';

test('a film is described as it is displayed, in safe text', async () => {
  const clip = await countingClip({ fps: '60000/1001', seconds: 2, sound: true });
  const tags = [
    '-metadata',
    'title=Été: \u009b2J\u202e1',
    '-metadata',
    'comment=a\nStream #0:9: Video: b',
    '-metadata:s:s',
    'language=eng',
  ];
  const path = await makeClip('a.mkv', [
    '-i',
    clip,
    '-i',
    fileOf('a.srt', WORDS),
    '-c',
    'copy',
    '-aspect',
    '2',
    ...tags,
  ]);
  const report = await probe(path, { ffmpeg });
  assert.ok('duration' in report && Math.abs(Number(report.duration) - 2) < 0.1);
  assert.deepEqual(report, {
    format: 'matroska,webm',
    codec: 'h264',
    width: 180,
    height: 90,
    fps: 59.94,
    duration: report.duration,
    hasAudio: true,
    audio: [{ id: '1', language: null, channels: 1, role: 'main', title: null }],
    title: 'Été: 2J1',
    subtitles: [{ id: 'en', language: 'en', kind: 'text', file: null }],
  });
});

test('a subtitle file is known by its content', async () => {
  assert.deepEqual(await probe(fileOf('words.txt', WORDS), { ffmpeg }), {
    format: 'srt',
    encoding: 'utf-8',
    cues: [{ start: 1, end: 2, text: 'Hello' }],
  });
});

test('the formats are those that this ffmpeg reads', async () => {
  const { containers, video, audio, subtitles } = await listFormats(ffmpeg);
  assert.equal(containers.find(({ name }) => name === 'matroska,webm')?.description, 'Matroska / WebM');
  assert.ok(video.find(({ name }) => name === 'h264')?.decoders.includes('h264'));
  assert.ok(audio.some(({ name }) => name === 'flac') && subtitles.some(({ name }) => name === 'subrip'));
  assert.ok(!video.some(({ name }) => name === 'flac' || name === '='));
});
