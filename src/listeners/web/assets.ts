import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { HttpError, reply } from './reply.ts';

/** No room's name begins with an underscore. */
export const ASSET_PATH = '/_/';

interface Asset {
  readonly type: string;
  readonly plain: Buffer;
  readonly gzipped: Buffer;
  readonly tag: string;
}

const TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

function packageFile(name: string, besideMain: string): URL {
  return new URL(besideMain, pathToFileURL(createRequire(import.meta.url).resolve(name)));
}

async function loadAsset(name: string, file: URL): Promise<[string, Asset]> {
  const plain = await readFile(file);
  const tag = `W/"${createHash('sha256').update(plain).digest('base64url').slice(0, 16)}"`;
  return [ASSET_PATH + name, { type: TYPES[extname(name)] ?? '', plain, gzipped: await promisify(gzip)(plain), tag }];
}

/** The page's files by path. They are all read at the start, so that no request ever names a file. */
export type Assets = ReadonlyMap<string, Asset>;

export async function loadAssets(): Promise<Assets> {
  const folder = new URL('page/', import.meta.url);
  const own = (await readdir(folder)).filter((name) => TYPES[extname(name)]);
  const assets = await Promise.all([
    ...own.map((name) => loadAsset(name, new URL(name, folder))),
    loadAsset('xterm.js', packageFile('@xterm/xterm', 'xterm.mjs')),
    loadAsset('mpg123.js', packageFile('mpg123-decoder', 'dist/mpg123-decoder.min.js')),
  ]);
  return new Map(assets);
}

export function sendAsset(assets: Assets, { url = '', headers }: IncomingMessage, response: ServerResponse): void {
  const asset = assets.get(url.replace(/\?.*/s, ''));
  if (!asset) throw new HttpError(404, 'no such file');
  const caching = { etag: asset.tag, 'cache-control': 'no-cache', vary: 'accept-encoding' };
  const described = { ...caching, 'content-type': asset.type };
  if (headers['if-none-match']?.includes(asset.tag)) response.writeHead(304, caching).end();
  else if (!/\bgzip\b(?!;\s*q=0(?!\.\d*[1-9]))/.test(`${headers['accept-encoding']}`))
    reply(response, 200, described, asset.plain);
  else reply(response, 200, { ...described, 'content-encoding': 'gzip' }, asset.gzipped);
}
