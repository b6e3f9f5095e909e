import { isDeepStrictEqual } from 'node:util';
import { MAIN_ROOM } from '../terminal/user-name-options.ts';
import type { Layer, RawSetting } from './raw-settings.ts';
import { nameOf, type Rows, type Setting, SettingsError, type ValuesOf } from './setting.ts';
import { ALL_ROWS, ROOM_ROWS, type RoomSettings, SERVER_ROWS, type Settings, TERMINAL_ROWS } from './settings.ts';
import { QUALITY } from './table/room.ts';
import type { FileLayers } from './toml-file.ts';
import { port } from './value-types.ts';

const PORTS = Object.entries<Setting>(SERVER_ROWS).flatMap(([key, { type }]) => (type === port ? [key] : []));

/** Everything that was said, from the weakest to the strongest. */
export interface Layers {
  /** A command's own defaults. */
  readonly defaults?: Layer;
  readonly file?: FileLayers;
  /** Variables and flags. */
  readonly given: Layer;
}

function parseEntry(setting: Setting, { texts, origin, base }: RawSetting): unknown {
  try {
    return setting.type.parse(texts, base);
  } catch (error) {
    throw error instanceof RangeError ? new SettingsError(`${origin}: ${error.message}`) : error;
  }
}

/** The layer's entry for a setting, or else the table's default. */
export function entryFor(key: string, setting: Setting, layer: Layer): RawSetting {
  return layer[key] ?? { texts: setting.default ? [setting.default] : [], origin: 'default', base: process.cwd() };
}

export function valuesOf<R extends Rows>(rows: R, layer: Layer): ValuesOf<R> {
  const values = Object.entries(rows).map(([key, setting]) => [
    key,
    parseEntry(setting, entryFor(key, setting, layer)),
  ]);
  return Object.fromEntries(values);
}

export function serverLayer({ defaults, file, given }: Layers): Layer {
  return { ...defaults, ...file?.top, ...given };
}

/** `sources` and `title` outside any room belong to `main`, which exists when it has sources or stands alone. */
export function roomLayers(layers: Layers): Map<string, Layer> {
  const { defaults, file, given } = layers;
  const declared = file?.rooms ?? new Map<string, Layer>();
  const hasMain = declared.size === 0 || Boolean(serverLayer(layers).sources?.texts.length);
  const names = hasMain && !declared.has(MAIN_ROOM) ? [MAIN_ROOM, ...declared.keys()] : [...declared.keys()];
  const shared = ({ sources: _sources, title: _title, ...rest }: Layer): Layer => rest;
  return new Map(
    names.map((name) => {
      const inherit = name === MAIN_ROOM ? (layer: Layer): Layer => layer : shared;
      return [name, { ...defaults, ...inherit(file?.top ?? {}), ...declared.get(name), ...inherit(given) }];
    }),
  );
}

function checkPorts(settings: Readonly<Record<string, unknown>>, layer: Layer): void {
  const open = PORTS.filter((key) => settings[key] && (key !== 'adminPort' || settings.adminHost === settings.host));
  for (const key of open) {
    const other = open.find((each) => each !== key && settings[each] === settings[key]);
    const origin = layer[key]?.origin;
    if (other && origin)
      throw new SettingsError(`${origin}: ${settings[key]} is also the ${nameOf(other)}; give each its own`);
  }
}

function resolveRoom(name: string, layer: Layer): RoomSettings {
  const room = { name, ...valuesOf(ROOM_ROWS, layer) };
  const { start, end } = room;
  if (room.showtime && room.schedule.length > 0) {
    throw new SettingsError(
      `${layer.schedule?.origin}: the room also has a showtime (${layer.showtime?.origin}); keep one`,
    );
  }
  if (start && end && start.unit === end.unit && start.value < 0 === end.value < 0 && start.value >= end.value) {
    throw new SettingsError(`${layer.end?.origin}: must be later than the start, ${layer.start?.texts}`);
  }
  return room;
}

/** Throws a `SettingsError` for the first mistake, even one in a line of the file that a flag overrides. */
export function resolveSettings(layers: Layers): Settings {
  for (const layer of layers.file ? [layers.file.top, ...layers.file.rooms.values()] : []) valuesOf(ALL_ROWS, layer);

  const layer = serverLayer(layers);
  const server = valuesOf({ ...SERVER_ROWS, ...TERMINAL_ROWS, ...QUALITY }, layer);
  checkPorts(server, layer);
  const rooms = [...roomLayers(layers)].map(([name, room]) => resolveRoom(name, room));
  const clash = rooms.find(({ invite }) =>
    rooms.some(({ name }) => invite !== 'auto' && name === invite?.toLowerCase()),
  );
  if (clash) throw new SettingsError(`the code of the room ${clash.name} is also the name of a room; pick another`);
  if (rooms.flatMap(({ sources }) => sources).filter((source) => source === '-').length > 1) {
    throw new SettingsError('standard input (-) can be a source only once');
  }
  return { ...server, rooms: rooms as [RoomSettings, ...RoomSettings[]] };
}

/** The new settings, but with the old values of those that only a restart can change; and the names of these. */
export function afterReload(old: Settings, wanted: Settings): { settings: Settings; waiting: string[] } {
  const kept = Object.entries<Setting>(SERVER_ROWS)
    .filter(([, { needsRestart }]) => needsRestart)
    .map(([key]) => key as keyof Settings)
    .filter((key) => !isDeepStrictEqual(old[key], wanted[key]));
  return {
    settings: { ...wanted, ...Object.fromEntries(kept.map((key) => [key, old[key]])) },
    waiting: kept.map(nameOf),
  };
}
