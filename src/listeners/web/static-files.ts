import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type { RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { HttpError, reply } from './response.ts';

/** No room's name begins with an underscore. */
export const ASSET_PATH = '/_/';

const ACCEPTS_GZIP = /\bgzip\b(?!;\s*q=0(?!\.\d*[1-9]))/;
const TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

function packageFile(name: string, besideMain: string): URL {
  return new URL(besideMain, pathToFileURL(createRequire(import.meta.url).resolve(name)));
}

/** Reads one file, and returns its path and the function that sends it. */
async function loadFile(name: string, file: URL): Promise<[string, RequestListener]> {
  const plain = await readFile(file);
  const gzipped = await promisify(gzip)(plain);
  const etag = `W/"${createHash('sha256').update(plain).digest('base64url').slice(0, 16)}"`;
  const caching = { etag, 'cache-control': 'no-cache', vary: 'accept-encoding' };
  const described = { ...caching, 'content-type': TYPES[extname(name)] };
  const send: RequestListener = ({ headers }, response) => {
    if (headers['if-none-match']?.includes(etag)) response.writeHead(304, caching).end();
    else if (!ACCEPTS_GZIP.test(`${headers['accept-encoding']}`)) reply(response, 200, described, plain);
    else reply(response, 200, { ...described, 'content-encoding': 'gzip' }, gzipped);
  };
  return [ASSET_PATH + name, send];
}

/** Returns the handler for the page's files. They are all read at the start, so that no request ever names a file. */
export async function loadStaticFiles(): Promise<RequestListener> {
  const folder = new URL('page/', import.meta.url);
  const own = (await readdir(folder)).filter((name) => TYPES[extname(name)]);
  const loading = [
    ...own.map((name) => loadFile(name, new URL(name, folder))),
    loadFile('xterm.js', packageFile('@xterm/xterm', 'xterm.mjs')),
    loadFile('xterm-unicode.js', packageFile('@xterm/addon-unicode11', 'addon-unicode11.mjs')),
    loadFile('mpg123.js', packageFile('mpg123-decoder', 'dist/mpg123-decoder.min.js')),
  ];
  const files = new Map(await Promise.all(loading));
  return (request, response) => {
    const send = files.get(`${request.url}`.replace(/\?.*/s, ''));
    if (!send) throw new HttpError(404, 'no such file');
    send(request, response);
  };
}
