import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runProgram } from './programs.ts';
import type { Screen, Viewer } from './screen.ts';

const ZOOM = 4;

/** What zbarimg reads in a screenshot; empty if it finds no QR code. */
export async function scanScreen(screen: Screen): Promise<string> {
  const [width, height] = [ZOOM * screen.terminal.cols, 2 * ZOOM * screen.terminal.rows];
  const grey = Uint8Array.from({ length: width * height }, (_, i) => {
    return screen.pixel(Math.floor((i % width) / ZOOM), Math.floor(i / width / ZOOM))[1];
  });
  const folder = mkdtempSync(join(tmpdir(), 'matinee-qr-'));
  const file = join(folder, 'screen.pgm');
  writeFileSync(file, Buffer.concat([Buffer.from(`P5 ${width} ${height} 255\n`), grey]));
  const { stdout } = await runProgram('zbarimg', ['--quiet', '--raw', '--nodbus', '-Sdisable', '-Sqr.enable', file]);
  rmSync(folder, { recursive: true });
  return stdout.trim();
}

/** Presses `a` once the viewer is watching, and reads the code. */
export async function scanSoundCard(viewer: Viewer): Promise<URL> {
  await viewer.shows('watching');
  viewer.send('a');
  await viewer.shows('ffplay');
  return new URL(await scanScreen(viewer));
}
