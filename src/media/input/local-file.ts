import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, parse, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { MediaError } from '../error.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import { isHls, isM3u } from '../lists/m3u.ts';
import { listFormats } from '../supported-formats.ts';
import { readHead, sniffText } from '../text-file.ts';
import {
  type FfmpegInput,
  isDiscontinuous,
  NETWORK_PROTOCOLS,
  remoteHlsArguments,
  type SourceLabels,
} from './ffmpeg-input.ts';
import { HEAD_BYTES, sniffPicture } from './picture-type.ts';

/**
 * An HLS playlist on disk may name files or URLs, but not both: ffmpeg has one list of allowed protocols, and a
 * playlist at such a URL could name files in turn. Either kind may keep ffmpeg waiting for its next segment.
 */
async function playlistAccess(
  path: string,
  text: string,
  ffmpeg: Ffmpeg,
): Promise<Pick<FfmpegInput, 'args' | 'stdin'>> {
  if (!/^https?:/im.test(text)) {
    return { args: ['-protocol_whitelist', 'file,crypto', '-f', 'hls', '-i', `file:${resolve(path)}`] };
  }
  const args = ['-protocol_whitelist', `pipe,${NETWORK_PROTOCOLS}`, ...(await remoteHlsArguments(ffmpeg))];
  return { args: [...args, '-i', 'pipe:0'], stdin: () => createReadStream(path) };
}

/** A regular file, under any name. Rejects with a `MediaError`. */
export async function fileInput(path: string, ffmpeg: Ffmpeg, name: string = path): Promise<FfmpegInput> {
  const head = await readHead(path, HEAD_BYTES);
  if (head.length === 0) throw new MediaError('invalid-data', name, 'empty');
  const file = { name, title: parse(name).name, path };
  const text = sniffText(head);
  if (text !== undefined && isHls(text)) {
    const discontinuous = isDiscontinuous(head.toString());
    return { ...file, reach: 'network', discontinuous, ...(await playlistAccess(path, text, ffmpeg)) };
  }
  if (text && isM3u(text, path)) throw new MediaError('unsupported', name, 'a list of films, not one film');
  const { args: format, orientation } = sniffPicture(head);
  const url = `file:${resolve(path)}`;
  const read = (start: number, length: number): Promise<Buffer> =>
    buffer(createReadStream(path, { start, end: start + length - 1, highWaterMark: length }));
  const bytes = { url, protocols: 'file', size: (await stat(path)).size, read };
  return { ...file, reach: 'file', args: ['-protocol_whitelist', 'file', ...format, '-i', url], orientation, bytes };
}

// These name other files, and bytes from elsewhere must not reach what lies on this machine.
const LIST_FORMATS = /\b(?:hls|concat|dash|imf|sdp|vobsub|image2|avisynth|vapoursynth)\b/;

const folders = new Set<string>();

function remove(folder: string): void {
  folders.delete(folder);
  rmSync(folder, { recursive: true, force: true });
}

const removeAll = (): void => folders.forEach(remove);
const whenForgotten = new FinalizationRegistry(remove);

/**
 * Bytes as a private temporary file, because ffmpeg cannot seek in a pipe, and most MP4 files cannot even be opened
 * without. The file goes when the input is forgotten, or the process ends.
 */
export async function temporaryFileInput(
  chunks: readonly Uint8Array[],
  { name, title }: SourceLabels,
  ffmpeg: Ffmpeg,
): Promise<FfmpegInput> {
  const folder = mkdtempSync(join(tmpdir(), 'matinee-'));
  folders.add(folder);
  process.off('exit', removeAll).on('exit', removeAll);
  try {
    const path = join(folder, 'film');
    const [{ containers }] = await Promise.all([listFormats(ffmpeg), writeFile(path, chunks)]);
    const allowed = containers.map((format) => format.name).filter((format) => !LIST_FORMATS.test(format));
    const file = await fileInput(path, ffmpeg, name);
    const input = { ...file, title, path: undefined, args: ['-format_whitelist', allowed.join(), ...file.args] };
    // Copies of the input share its `bytes`, and the file must outlive them all.
    whenForgotten.register(input.bytes ?? input, folder);
    return input;
  } catch (error) {
    remove(folder);
    throw error;
  }
}
