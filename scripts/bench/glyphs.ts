// Bytes against sharpness at 80x24, for each glyph set and for chafa, if it is installed.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { findProgram } from '../../test/support/programs.ts';
import { Screen } from '../../test/support/screen.ts';
import { CARD } from './card.ts';
import { UNCOMPRESSED } from './crowd.ts';
import { type Card, measure, watching } from './measure.ts';
import { sight } from './psnr.ts';
import { figure, type Row, type Trial } from './report.ts';
import { glance } from './seen-picture.ts';
import { startMatinee, using } from './server.ts';

// Real pixels start coarsely, and a search of many screens for the card would hold up their handshakes.
const SETTLE_MS = 1_500;
// The rows above the status line.
const CHAFA_SIZE = { cols: 80, rows: 23 };
const CHAFA_EVERY_FRAMES = 8;

/** Each set has two viewers, one of them compressed, and all are measured at once. */
function matinee(card: Card, sets: readonly string[], flags: string[] = []): Trial {
  async function run(): Promise<Map<string, Row>> {
    const results = await using(startMatinee('serve', card.path, ...flags), ({ ports }) =>
      watching(
        sets.flatMap((user) => [UNCOMPRESSED, {}].map((ssh) => ({ via: 'ssh', port: ports.ssh, user, ssh }))),
        async (...viewers) => {
          await sleep(SETTLE_MS);
          return Promise.all(viewers.map((viewer) => measure(viewer, { score: 'sight' })));
        },
      ),
    );
    return new Map(
      sets.map((set, index) => {
        const [plain, compressed] = results.slice(2 * index);
        const row = {
          fps: figure(Math.min(plain.fps, compressed.fps), 1),
          'kB/s': figure(plain.bytesPerSecond / 1000),
          Sight: figure(sight(card.frames, plain.samples), 1),
          'Compressed kB/s': figure(compressed.bytesPerSecond / 1000),
          'Its sight': figure(sight(card.frames, compressed.samples), 1),
        };
        return [`\`${[set, ...flags].join(' ')}\``, row];
      }),
    );
  }
  return { name: [sets.join(', '), ...flags].join(' '), run };
}

/** Chafa plays no film, so it is given single frames, and its bytes are those of drawing every frame whole. */
function chafa(card: Card, symbols: string): Trial {
  async function run(): Promise<Row> {
    const { cols, rows } = CHAFA_SIZE;
    const args = `--format symbols --colors full --symbols ${symbols} --size ${cols}x${rows} --stretch -`.split(' ');
    const raw = { width: CARD.width, height: CARD.height, channels: 3 } as const;
    const frameBytes = card.frames.length / CARD.frames;
    const samples = [];
    let bytes = 0;
    for (let number = 0; number < CARD.frames; number += CHAFA_EVERY_FRAMES) {
      const frame = card.frames.subarray(number * frameBytes, (number + 1) * frameBytes);
      const input = await sharp(frame, { raw }).png({ compressionLevel: 0 }).toBuffer();
      const output = execFileSync('chafa', args, { input });
      const screen = new Screen({ cooked: true });
      await screen.write(output);
      bytes += output.length;
      samples.push({ numbers: [number], seen: glance(screen, { x: 0, y: 0, width: cols, height: 2 * rows }) });
    }
    return {
      'kB/s': figure((bytes * CARD.fps) / samples.length / 1000),
      Sight: figure(sight(card.frames, samples), 1),
    };
  }
  return { name: `chafa, \`${symbols}\``, run };
}

export function glyphTrials(card: Card): Trial[] {
  return [
    matinee(card, ['half', 'quadrant', 'blocks', 'sextant', 'octant']),
    matinee(card, ['blocks'], ['--quality', 'best']),
    matinee(card, ['iterm-pixels']),
    matinee(card, ['kitty-pixels']),
    ...(findProgram('chafa') ? [chafa(card, 'vhalf'), chafa(card, 'block')] : []),
  ];
}
