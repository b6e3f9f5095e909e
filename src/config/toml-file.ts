import { dirname, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { entryOf, isSlip, type Layer, nearest, type RawSetting, roomName } from './raw-settings.ts';
import { nameOf, type Rows, SettingsError } from './setting.ts';
import { ALL_ROWS, ROOM_ROWS } from './settings.ts';

/** What a configuration file says of the whole server, and of each room. */
export interface FileLayers {
  readonly top: Layer;
  readonly rooms: ReadonlyMap<string, Layer>;
}

type Table = Readonly<Record<string, unknown>>;

const { config: _, ...TOP_ROWS } = ALL_ROWS;

// Text copied from a web page has no-break spaces, which TOML takes only within strings.
const STRING_OR_NO_BREAK_SPACE = /#.*|"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?|\u00a0/g;

// A key of digits alone, bare or quoted: after `rooms.`, or before the `=` of a pair whose key may be dotted.
const NUMERIC_KEY =
  /(?<=rooms["']?\s*\.\s*["']?)\d+(?![\w-])|(?<![\w-])\d+(?=["']?\s*(?:\.\s*["']?[\w-]+["']?\s*)?=)/gi;

function hintFor(line: string): string {
  if (/[“”‘’]/.test(line)) return '; use straight quotes';
  if (/".*\\/.test(line)) return "; put text with backslashes in 'single quotes'";
  return /=\s*[^\s"'[]/.test(line) ? '; text needs "quotes"' : '';
}

function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

function parseToml(text: string, file: string): Table {
  try {
    return parse(text.replace(STRING_OR_NO_BREAK_SPACE, (found) => (found === '\u00a0' ? ' ' : found)));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split('\n')[0]?.replace('Invalid TOML document: ', '');
    const line = text.split('\n')[error.line - 1]?.trim().slice(0, 80) ?? '';
    // The value may be a password, so only the key is quoted.
    const key = /^[\w.-]+(?=\s*=)/.exec(line)?.[0];
    throw new SettingsError(
      `${file}:${error.line}:${error.column}: ${key ? `${key}: ` : ''}not valid TOML: ${cause}${hintFor(line)}`,
    );
  }
}

/**
 * The names in a table of rooms, in the file's order. The parser's objects put a key such as `1984` before all others,
 * but leave `01984` in its place, so the order comes from a second parse with a zero before each such key.
 */
function inFileOrder(rooms: Table, key: string, text: string, file: string): string[] {
  const order = Object.keys(parseToml(text.replace(NUMERIC_KEY, '0$&'), file)[key] ?? {});
  const place = (name: string): number => order.indexOf(name.replace(/^\d+$/, '0$&'));
  return Object.keys(rooms).sort((a, b) => place(a) - place(b));
}

function unknownKey(written: string, value: unknown, names: readonly string[], inRoom: boolean): string {
  const topNames = Object.keys(TOP_ROWS).map(nameOf);
  const meant = nearest(written, [...topNames, 'rooms']);
  if (inRoom && !names.includes(meant) && meant !== 'rooms' && isSlip(written.toLowerCase(), meant)) {
    return `"${meant}" is a setting of the whole server; move it above the first [rooms.NAME] line`;
  }
  if (inRoom) return `unknown key; did you mean "${nearest(written, names)}"?`;
  if (isTable(value) && meant !== 'rooms') return 'unknown table; settings go at the top, and rooms under [rooms.NAME]';
  return `unknown key; did you mean "${meant}"?`;
}

function layerIn(table: Table, rows: Rows, file: string, prefix = ''): Layer {
  const byName = new Map(Object.entries(rows).map(([key, setting]) => [nameOf(key), { key, setting }]));
  const layer: Record<string, RawSetting> = {};
  for (const [written, value] of Object.entries(table)) {
    const origin = `${file}: ${prefix}${written}`;
    const row = byName.get(written.toLowerCase());
    if (!row) throw new SettingsError(`${origin}: ${unknownKey(written, value, [...byName.keys()], prefix !== '')}`);
    if (layer[row.key]) throw new SettingsError(`${origin}: set twice`);
    layer[row.key] = entryOf(row.setting, value, origin, dirname(resolve(file)));
  }
  return layer;
}

/** Keys and room names may be in any letter case. */
export function parseConfig(text: string, file: string): FileLayers {
  const top: [string, unknown][] = [];
  const rooms = new Map<string, Layer>();
  for (const [key, value] of Object.entries(parseToml(text, file))) {
    if (key.toLowerCase() !== 'rooms') {
      top.push([key, value]);
      continue;
    }
    if (!isTable(value))
      throw new SettingsError(`${file}: ${key}: each room is a table of its own, such as [rooms.late]`);
    for (const written of inFileOrder(value, key, text, file)) {
      const table = value[written];
      const origin = `${file}: rooms.${written}`;
      if (!isTable(table)) throw new SettingsError(`${origin}: each room is a table of its own, such as [rooms.late]`);
      const name = roomName(written, origin);
      if (rooms.has(name)) throw new SettingsError(`${origin}: there is already a room of that name`);
      rooms.set(name, layerIn(table, ROOM_ROWS, file, `rooms.${written}.`));
    }
  }
  return { top: layerIn(Object.fromEntries(top), TOP_ROWS, file), rooms };
}
