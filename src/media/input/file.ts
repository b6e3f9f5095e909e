import { parse, resolve } from 'node:path';
import { MediaError } from '../error.ts';
import { readHead } from '../text-file.ts';
import { type Input, NETWORK_PROTOCOLS } from './input.ts';
import { HEAD_BYTES, isHls, sniffPicture, sniffText } from './sniff.ts';

/** A regular file, under any name. Rejects with a `MediaError`. */
export async function fileInput(path: string, name: string = path): Promise<Input> {
  const head = await readHead(path, HEAD_BYTES);
  if (head.length === 0) throw new MediaError('invalid-data', name, 'empty');
  const { args, orientation } = sniffPicture(head);
  const hls = isHls(sniffText(head) ?? '');
  const access = hls ? [`file,${NETWORK_PROTOCOLS}`, '-f', 'hls'] : ['file'];
  return {
    name,
    title: parse(name).name,
    reach: hls ? 'network' : 'file',
    args: ['-protocol_whitelist', ...access, ...args, '-i', `file:${resolve(path)}`],
    path,
    orientation,
  };
}
