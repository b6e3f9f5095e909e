import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import type { FrameSource, Source } from './film.ts';

/** True of `scheme://…`. Anything else is a path, whatever colons it holds. */
export function isUrl(text: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(text);
}

export function isFrameSource(source: Source): source is FrameSource {
  return typeof source === 'object' && 'paint' in source;
}

/** The path that a `file:` URL names. Any other text is given back as it is. */
export function withoutFileScheme(text: string): string {
  try {
    return /^file:\//i.test(text) ? fileURLToPath(text) : text;
  } catch {
    return text;
  }
}

/** A file name without its letter case, or the way its accents are composed. */
export function fold(name: string): string {
  return name.normalize().toLowerCase();
}

/** What to call a source in a message. A URL loses its password and its query, which often holds a token. */
export function sourceName(source: Source): string {
  if (source instanceof Uint8Array) return 'buffer';
  if (source instanceof Readable) return 'stream';
  if (isFrameSource(source)) return source.title;
  if (source === '-') return 'standard input';
  return isUrl(source) ? source.replace(/\/\/[^/]*@/, '//').replace(/[?#].*/s, '') : source;
}
