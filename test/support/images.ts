// Reads a terminal's output as one that takes images does.
import assert from 'node:assert/strict';
import sharp from 'sharp';
import type { Frame } from '../../src/media/frame.ts';

const INLINE_IMAGE = /\x1b\]1337;File=([^:]*):([^\x07]*)\x07/g;
const KITTY_COMMAND = /\x1b_G([^;\x1b]*);?([^\x1b]*)\x1b\\/g;

function keysOf(text: string, separator: string): Record<string, string> {
  return Object.fromEntries(text.split(separator).map((pair) => pair.split('=')));
}

export function inlineImages(output: string): { keys: Record<string, string>; file: Buffer }[] {
  return [...output.matchAll(INLINE_IMAGE)].map(([, keys, data]) => ({
    keys: keysOf(keys, ';'),
    file: Buffer.from(data, 'base64'),
  }));
}

/** What kitty holds after this output: files by id, and the keys of their placements. */
export function kittyState(output: string) {
  const files = new Map<string, Buffer>();
  let placements: Record<string, string>[] = [];
  let [first, payload] = [undefined, ''];
  for (const [, text, data] of output.matchAll(KITTY_COMMAND)) {
    const chunk = keysOf(text, ',');
    assert.ok(chunk.q === '2' && data.length <= 4096, 'a command asks for no reply, and fits a chunk');
    first ??= chunk;
    payload += data;
    if (chunk.m === '1') continue;
    const keys = first;
    if (keys.a === 'd') placements = placements.filter(({ i }) => i !== keys.i);
    if (keys.d === 'I') files.delete(keys.i);
    if (keys.a === 't' || keys.a === 'T') files.set(keys.i, Buffer.from(payload, 'base64'));
    if (keys.a === 'p' || keys.a === 'T') placements.push(keys);
    [first, payload] = [undefined, ''];
  }
  return { files, placements, cells: placements.reduce((sum, { c, r }) => sum + Number(c) * Number(r), 0) };
}

export async function decodeImage(file: Buffer): Promise<Frame> {
  const { data, info } = await sharp(file).raw().toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, rgb: data };
}
