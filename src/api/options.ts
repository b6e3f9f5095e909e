import { Readable } from 'node:stream';
import type { Logger } from 'pino';
import { loadLayers } from '../config/load.ts';
import { type Layer, layerOf, roomName } from '../config/raw-settings.ts';
import { resolveSettings } from '../config/resolve.ts';
import type { Rows, ValuesOf } from '../config/setting.ts';
import { SettingsError } from '../config/setting.ts';
import { ROOM_ROWS, SERVE_ROWS, type Settings } from '../config/settings.ts';
import type { Source } from '../media/film.ts';
import { isFrameSource } from '../media/source-name.ts';
import { MAIN_ROOM } from '../terminal/user-name-options.ts';

/** A setting's value as the configuration file would hold it. */
type OptionValue<Value> = [NonNullable<Value>] extends [string | boolean]
  ? Value
  : [Value] extends [readonly string[]]
    ? string | Value
    : string | number;

type OptionsOf<R extends Rows> = { readonly [Key in keyof R]?: OptionValue<ValuesOf<R>[Key]> };

export interface RoomOptions extends Omit<OptionsOf<typeof ROOM_ROWS>, 'sources'> {
  /** Paths, URLs, a file's bytes, streams, or frames that the program paints. With none, the built-in reel. */
  readonly sources?: readonly Source[];
}

type NamedRoom = RoomOptions & { readonly name: string };

// A program that embeds a server has its own log and its own processes.
const { logLevel: _level, logFormat: _format, workers: _workers, ...API_ROWS } = SERVE_ROWS;

/** The settings of `matinee serve`, in camel case. They lie over those of the `config` file, key by key. */
export interface ServeOptions extends Omit<OptionsOf<typeof API_ROWS>, 'sources'>, RoomOptions {
  /** A list keeps its order. An object cannot keep the place of a name such as `1984`, so those rooms come last. */
  readonly rooms?: readonly NamedRoom[] | Readonly<Record<string, RoomOptions>>;
  /** Without one, nothing is logged. */
  readonly logger?: Logger;
}

function roomList(rooms: ServeOptions['rooms'] = []): readonly NamedRoom[] {
  if (Array.isArray(rooms)) return rooms;
  const isNumber = ({ name }: NamedRoom): number => Number(/^(0|[1-9]\d*)$/.test(name));
  const list = Object.entries(rooms).map(([name, room]) => ({ ...room, name }));
  return list.sort((a, b) => isNumber(a) - isNumber(b));
}

const listOf = ({ sources }: RoomOptions): Source[] | undefined => sources && [sources].flat();

/** Settings hold only texts, so any other source has a stand-in there. */
function standIn(source: unknown, origin: string): string {
  if (typeof source === 'string') return source;
  if (source instanceof Uint8Array || source instanceof Readable || isFrameSource((source ?? '') as Source))
    return 'object';
  throw new SettingsError(`${origin}: expected paths, URLs, Buffers, Node streams or objects with a paint method`);
}

function layerFrom(rows: Rows, options: RoomOptions, prefix: string): Layer {
  const sources = listOf(options)?.map((source) => standIn(source, `${prefix}sources`));
  return layerOf(rows, { ...options, sources }, (key) => prefix + key);
}

/** Reads the file, if there is one. Rejects with a `SettingsError`. */
export async function settingsOf({ rooms, logger: _, ...options }: ServeOptions): Promise<Settings> {
  const top = layerFrom(API_ROWS, options, '');
  const { file } = await loadLayers({ given: top });
  const declared = new Map(file?.rooms);
  for (const { name: written, ...room } of roomList(rooms)) {
    if (typeof written !== 'string') throw new SettingsError('rooms: each room in a list needs a name, as a text');
    const name = roomName(written, `rooms.${written}`);
    declared.set(name, { ...declared.get(name), ...layerFrom(ROOM_ROWS, room, `rooms.${written}.`) });
  }
  return resolveSettings({ file: { top: { ...file?.top, ...top }, rooms: declared }, given: {} });
}

/** The sources of each room whose programme holds more than texts. */
export function objectSourcesOf(options: ServeOptions, settings: Settings): Map<string, readonly Source[]> {
  const given = new Map(roomList(options.rooms).map((room) => [room.name.toLowerCase(), listOf(room)]));
  const programmes = new Map<string, readonly Source[]>();
  for (const { name, sources: texts } of settings.rooms) {
    const sources = given.get(name) ?? (name === MAIN_ROOM ? listOf(options) : undefined);
    const resolved = (source: Source, index: number): Source =>
      typeof source === 'string' ? (texts[index] ?? source) : source;
    if (sources?.some((source) => typeof source !== 'string')) programmes.set(name, sources.map(resolved));
  }
  return programmes;
}
