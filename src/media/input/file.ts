import { createReadStream } from 'node:fs';
import { parse, resolve } from 'node:path';
import { MediaError } from '../error.ts';
import { isM3u } from '../lists/m3u.ts';
import { readHead } from '../text-file.ts';
import { type Input, NETWORK_PROTOCOLS } from './input.ts';
import { HEAD_BYTES, isHls, sniffPicture, sniffText } from './sniff.ts';

/**
 * An HLS playlist on disk may name files or URLs, but not both: ffmpeg has one list of allowed protocols, and a
 * playlist at such a URL could name files in turn. Either kind may keep ffmpeg waiting for its next segment.
 */
function playlistAccess(path: string, text: string): Pick<Input, 'reach' | 'args' | 'stdin'> {
  const through = (protocols: string, target: string): string[] => {
    return ['-protocol_whitelist', protocols, '-f', 'hls', '-i', target];
  };
  if (!/^https?:/im.test(text)) return { reach: 'network', args: through('file,crypto', `file:${resolve(path)}`) };
  return {
    reach: 'network',
    args: through(`pipe,${NETWORK_PROTOCOLS}`, 'pipe:0'),
    stdin: () => createReadStream(path),
  };
}

/** A regular file, under any name. Rejects with a `MediaError`. */
export async function fileInput(path: string, name: string = path): Promise<Input> {
  const head = await readHead(path, HEAD_BYTES);
  if (head.length === 0) throw new MediaError('invalid-data', name, 'empty');
  const file = { name, title: parse(name).name, path };
  const text = sniffText(head);
  if (text !== undefined && isHls(text)) return { ...file, ...playlistAccess(path, text) };
  if (text !== undefined && isM3u(text, path))
    throw new MediaError('unsupported', name, 'a list of films, not one film');
  const { args, orientation } = sniffPicture(head);
  return {
    ...file,
    reach: 'file',
    args: ['-protocol_whitelist', 'file', ...args, '-i', `file:${resolve(path)}`],
    orientation,
  };
}
