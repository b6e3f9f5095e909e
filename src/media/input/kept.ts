import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Ffmpeg } from '../ffmpeg.ts';
import { listFormats } from '../supported-formats.ts';
import { fileInput } from './file.ts';
import type { Input } from './input.ts';

// These name other files, and bytes from elsewhere must not reach what lies on this machine.
const LIST_FORMATS = /\b(?:hls|concat|dash|imf|sdp|vobsub|image2|avisynth|vapoursynth)\b/;

const folders = new Set<string>();

function remove(folder: string): void {
  folders.delete(folder);
  rmSync(folder, { recursive: true, force: true });
}

const whenForgotten = new FinalizationRegistry(remove);

function removeAll(): void {
  folders.forEach(remove);
}

/**
 * Bytes as a private temporary file, because ffmpeg cannot seek in a pipe, and most MP4 files cannot even be opened
 * without. The file goes when the input is forgotten, or the process ends.
 */
export async function keptInput(
  chunks: readonly Uint8Array[],
  name: string,
  title: string,
  ffmpeg: Ffmpeg,
): Promise<Input> {
  const folder = mkdtempSync(join(tmpdir(), 'matinee-'));
  folders.add(folder);
  process.off('exit', removeAll).on('exit', removeAll);
  try {
    const path = join(folder, 'film');
    const [{ containers }] = await Promise.all([listFormats(ffmpeg), writeFile(path, chunks)]);
    const allowed = containers.map((format) => format.name).filter((format) => !LIST_FORMATS.test(format));
    const file = await fileInput(path, name);
    const input = { ...file, title, path: undefined, args: ['-format_whitelist', allowed.join(), ...file.args] };
    whenForgotten.register(input, folder);
    return input;
  } catch (error) {
    remove(folder);
    throw error;
  }
}
