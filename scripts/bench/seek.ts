// How long a viewer waits for a frame: npm run bench:seek -- [FILM]
// Without a film it makes a minute of 1080p H.264 with a key frame every 250 frames, which is x264's default.
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pino from 'pino';
import { findFfmpeg } from '../../src/media/ffmpeg.ts';
import type { TimedFrame } from '../../src/media/frame.ts';
import { Screening } from '../../src/screening/screening.ts';
import { typedPath } from './clip.ts';
import { figure, type Row, report } from './report.ts';

const TARGET_MS = 500;
const SEEKS = 12;
// Steps of this share of the film land far apart, and evenly between key frames.
const STRIDE = (Math.sqrt(5) - 1) / 2;
const SETTLE_MS = 300;

const ffmpeg = await findFfmpeg(process.env.MATINEE_FFMPEG);

async function makeFilm(folder: string): Promise<string> {
  console.error('Making a 1080p film');
  const [part, whole] = [join(folder, 'part.mp4'), join(folder, 'film.mp4')];
  const picture = ['-f', 'lavfi', '-i', 'testsrc2=s=1920x1080:r=25:d=10'];
  for (const args of [
    [...picture, '-c:v', 'libx264', '-preset', 'veryfast', '-b:v', '5M', '-g', '250', '-sc_threshold', '0', part],
    ['-stream_loop', '5', '-i', part, '-c', 'copy', whole],
  ]) {
    const { code, log } = await ffmpeg.run(['-v', 'error', ...args], { timeoutMs: 600_000 });
    if (code !== 0) throw new Error(`ffmpeg could not make the film: ${log}`);
  }
  return whole;
}

/** Times a move to each of the places, until the first frame that is `near` enough. */
async function time(screening: Screening, move: (to: number) => void, near = Infinity): Promise<Row> {
  const waits: number[] = [];
  for (let count = 1; count <= SEEKS; count++) {
    await sleep(SETTLE_MS);
    const to = ((count * STRIDE) % 1) * (screening.feed.status().duration ?? 0);
    const startMs = performance.now();
    move(to);
    for (let distance = Number.NaN; !(distance <= near); ) {
      const [frame] = await once(screening.feed, 'frame', { signal: AbortSignal.timeout(30_000) });
      distance = Math.abs((frame as TimedFrame).time - to);
    }
    waits.push(performance.now() - startMs);
  }
  waits.sort((a, b) => a - b);
  return {
    'median ms': figure(waits[SEEKS / 2]),
    'worst ms': figure(waits[SEEKS - 1]),
    [`within ${TARGET_MS} ms`]: `${waits.filter((ms) => ms <= TARGET_MS).length} of ${SEEKS}`,
  };
}

const folder = await mkdtemp(join(tmpdir(), 'matinee-seek-'));
try {
  const sources = [process.argv[2] ? typedPath(process.argv[2]) : await makeFilm(folder)];
  const screening = await Screening.open({ sources, film: { ffmpeg }, logger: pino({ level: 'warn' }) });
  const { feed, transport } = screening;
  const seek = (value: number, fast = false): void =>
    transport.seek({ unit: 'seconds', value, relative: false }, { fast });
  feed.watch();
  await once(feed, 'frame');
  await report('Move', [
    { name: 'exact seek', run: () => time(screening, seek, 0.1) },
    { name: 'fast seek', run: () => time(screening, (to) => seek(to, true)) },
    { name: 'step', run: () => time(screening, () => transport.step(1)) },
  ]);
  await screening.close();
} finally {
  await rm(folder, { recursive: true });
}
