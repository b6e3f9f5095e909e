// Bytes against fidelity for a 160x90 picture, beside the other terminal players that are installed.
import { findProgram } from '../../test/support/programs.ts';
import type { ViewerOptions } from '../../test/support/screen.ts';
import { UNCOMPRESSED } from './crowd.ts';
import { type Card, type Figures, measure, watching } from './measure.ts';
import type { Point } from './plot.ts';
import { psnr } from './psnr.ts';
import { figure, type Trial } from './report.ts';
import { startMatinee, using } from './server.ts';

const SCREEN = { cols: 160, rows: 48 };
const MPV = ['mpv', '--no-config', '--really-quiet', '--loop', '--vo=tct'];

interface Player {
  readonly name: string;
  /** Joins points on the plot. Without it, the player is not plotted. */
  readonly series?: string;
  play(card: Card): Promise<Figures>;
}

function matinee(name: string, quality: string, client: Partial<ViewerOptions>, series?: string): Player {
  return {
    name: `Matinee ${name}`,
    series,
    play: (card) =>
      using(startMatinee('serve', card.path, '--quality', quality), ({ ports }) => {
        const via = client.via === 'ssh' ? 'ssh' : 'telnet';
        return watching([{ ...SCREEN, ...client, via, port: ports[via] }], (viewer) =>
          measure(viewer, { score: 'psnr' }),
        );
      }),
  };
}

function peer(name: string, command: string[], screen = SCREEN): Player[] {
  if (!findProgram(command[0]) || !findProgram('script')) return [];
  const play = (card: Card): Promise<Figures> =>
    watching([{ via: 'command', ...screen, run: [...command, card.path] }], (viewer) =>
      measure(viewer, { score: 'psnr' }),
    );
  return [{ name, series: name, play }];
}

/** Each trial adds its result to `points`. */
export function byteTrials(card: Card, points: Point[]): Trial[] {
  const players = [
    ...['low', 'good', 'best'].map((quality) => matinee(quality, quality, {}, 'Matinee')),
    matinee('good, compressed', 'good', { via: 'ssh' }, 'Matinee, compressed'),
    matinee('256 colours', 'good', { via: 'ssh', user: '256', ssh: UNCOMPRESSED }, 'Matinee, 256'),
    matinee('good, 320x91', 'good', { cols: 320, rows: 91 }),
    // timg keeps two columns free.
    ...peer('timg', ['timg', '-p', 'half', '-V', '--loops'], { ...SCREEN, cols: SCREEN.cols + 2 }),
    ...peer('mpv', MPV),
    ...peer('mpv, 256', [...MPV, '--vo-tct-256=yes']),
  ];
  return players.map(({ name, series, play }) => ({
    name,
    async run() {
      const { area, fps, bytesPerSecond, samples, firstPictureMs } = await play(card);
      const db = psnr(card.frames, area, samples);
      if (series) points.push({ panel: card.name, series, bytesPerSecond, db });
      return {
        Picture: `${area.width}x${area.height}`,
        fps: figure(fps, 1),
        'kB/s': figure(bytesPerSecond / 1000),
        dB: figure(db, 1),
        'First picture, ms': figure(firstPictureMs),
      };
    },
  }));
}
