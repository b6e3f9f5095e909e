import { isHls } from '../input/sniff.ts';

export interface M3uEntry {
  /** A path or a URL, as written. */
  readonly location: string;
  readonly title: string | undefined;
}

/** Whether a text file is a list of sources. One with no header shows only by its name. */
export function isM3u(start: string, name: string): boolean {
  if (isHls(start)) return false;
  return /^#EXT(?:M3U|INF)/i.test(start.trimStart()) || /\.m3u8?$/i.test(name);
}

/** The title follows the first comma that is outside the quotes of an attribute. */
function titleOf(line: string): string | undefined {
  const comma = line.replace(/"[^"]*"/g, (quoted) => ' '.repeat(quoted.length)).indexOf(',');
  return (comma >= 0 && line.slice(comma + 1).trim()) || undefined;
}

/** Reads a plain or extended M3U list with `\n` line ends. */
export function parseM3u(text: string): M3uEntry[] {
  const entries: M3uEntry[] = [];
  let title: string | undefined;
  for (const line of text.split('\n').map((raw) => raw.trim())) {
    if (/^#EXTINF:/i.test(line)) title = titleOf(line);
    if (line === '' || line.startsWith('#')) continue;
    // Windows puts quotes round a path that is copied.
    entries.push({ location: line.replace(/^"(.+)"$/, '$1'), title });
    title = undefined;
  }
  return entries;
}
