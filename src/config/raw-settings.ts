import { closest, distance } from 'fastest-levenshtein';
import { COLOR_MODES } from '../terminal/drawing-modes.ts';
import { ROOM_NAME } from '../terminal/user-name-options.ts';
import { nameOf, type Rows, type Setting, SettingsError, variableOf } from './setting.ts';

/** One setting as someone wrote it, not yet parsed. */
export interface RawSetting {
  readonly texts: readonly string[];
  /** Where, for messages: `--ssh-port`, `MATINEE_SSH_PORT` or `matinee.toml: ssh-port`. */
  readonly origin: string;
  /** The folder that relative paths count from. */
  readonly base: string;
}

/** What one place says, by the table's keys. */
export type Layer = Readonly<Record<string, RawSetting>>;

export type Environment = Readonly<Record<string, string | undefined>>;

function textOf(value: unknown, origin: string): string {
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'object' || typeof value === 'function') {
    throw new SettingsError(`${origin}: expected a plain value, not a table or a list of lists`);
  }
  return String(value);
}

export function entryOf(setting: Setting, value: unknown, origin: string, base: string): RawSetting {
  if (Array.isArray(value) && !setting.type.takesList)
    throw new SettingsError(`${origin}: expected one value, not a list`);
  const values: unknown[] = Array.isArray(value) ? value : [value];
  return { texts: values.map((each) => textOf(each, origin)), origin, base };
}

/** From values under the table's own keys, as parsed flags and the API's options are. */
export function layerOf(rows: Rows, values: Readonly<Record<string, unknown>>, origin: (key: string) => string): Layer {
  const entries = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.map(([key, value]) => {
      const setting = Object.hasOwn(rows, key) ? rows[key] : undefined;
      if (setting) return [key, entryOf(setting, value, origin(key), process.cwd())];
      throw new SettingsError(`${origin(key)}: no such setting; did you mean ${nearest(key, Object.keys(rows))}?`);
    }),
  );
}

export function flagLayer(rows: Rows, flags: Readonly<Record<string, unknown>>): Layer {
  return layerOf(rows, flags, (key) => (key === 'sources' ? 'SOURCE' : `--${nameOf(key)}`));
}

/** A variable holds several values as a JSON array. A file name may start with a bracket too. */
function listIn(text: string): unknown {
  try {
    return text.startsWith('[') ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** An empty variable is an unset one, since that is what a service file or a compose file leaves behind. */
export function variableLayer(rows: Rows, env: Environment): Layer {
  const values = Object.entries(rows).map(([key, { type }]) => {
    const text = env[variableOf(key)] || undefined;
    return [key, text && type.takesList ? listIn(text) : text];
  });
  return layerOf(rows, Object.fromEntries(values), variableOf);
}

/** Only warnings, and only of near misses: orchestrators set variables of their own that begin with a service's name. */
export function strayVariables(rows: Rows, env: Environment): string[] {
  const known = Object.keys(rows).map(variableOf);
  return Object.keys(env)
    .filter((name) => name.startsWith('MATINEE_') && !known.includes(name))
    .flatMap((name) => {
      const meant = known.find((candidate) => isSlip(name, candidate));
      return meant ? [`${name} is not a setting and is ignored; did you mean ${meant}?`] : [];
    });
}

const SLIP_EDITS = 2;

/** The name most like a mistaken one. A name that holds the mistaken one whole wins: `port` is nearer `ssh-port` than `start`. */
export function nearest(mistaken: string, names: readonly string[]): string {
  const word = mistaken.toLowerCase().replaceAll('_', '-');
  const best = closest(word, names);
  const holding = names.filter((name) => name.includes(word));
  return distance(word, best) > 1 && holding.length > 0 ? closest(word, holding) : best;
}

/** Whether one name looks like a slip of the fingers for the other. */
export function isSlip(mistaken: string, name: string): boolean {
  return distance(mistaken, name) <= SLIP_EDITS;
}

// This list must not grow, or a settings file that loads today would stop loading. A room's name beats newer words.
const RESERVED: readonly string[] = ['booth', 'audio', ...COLOR_MODES, 'half', 'quadrant', 'spaces', 'cp437', 'ascii'];

/** In lower case. */
export function roomName(written: string, origin: string): string {
  const name = written.toLowerCase();
  if (!ROOM_NAME.test(name)) {
    throw new SettingsError(`${origin}: a room's name is up to 32 letters, digits, - and _; its title can be anything`);
  }
  if (RESERVED.includes(name)) {
    throw new SettingsError(`${origin}: "${name}" already has a meaning in "ssh ${name}@host"; pick another name`);
  }
  return name;
}
