import { type Invocation, loadLayers } from '../../config/load.ts';
import { type PrintableSetting, type PrintableValue, printableSettings } from '../../config/printable-settings.ts';
import { resolveSettings, roomLayers, serverLayer } from '../../config/resolve.ts';
import { ROOM_ROWS, SERVER_ROWS } from '../../config/settings.ts';
import { findFfmpeg } from '../../media/ffmpeg.ts';
import { type Item, listSources } from '../../media/lists/list-sources.ts';
import { openFilm } from '../../media/open-film.ts';
import { sourceName } from '../../media/source-name.ts';
import { preShowConfigOf, type ScreeningConfig } from '../../screening/config.ts';
import { firstMarks } from '../../screening/programme/in-out-marks.ts';
import { readOperators } from '../../server/live-config.ts';
import { missingSubtitles, screeningConfigOf } from '../../server/room-config.ts';
import { safeText } from '../../terminal/safe-text.ts';
import { formatTime } from '../../time/timecode.ts';
import type { Switches } from '../command-table.ts';
import { complain, EXIT, errorReport, print, printJson, safeJson } from '../output.ts';
import { checkShowings, type ShowingsReport } from './check-showings.ts';

interface Playable {
  readonly source: string;
  readonly title: string;
  readonly duration: number | null;
  readonly subtitles: readonly string[];
}

interface CheckedProgramme {
  readonly programme: Playable[];
  readonly errors: ReturnType<typeof errorReport>[];
  showings?: ShowingsReport | undefined;
}

const { config: _, ...FILE_ROWS } = SERVER_ROWS;
const COMMENT_COLUMN = 40;

/** `hasSubtitles` says that the film has a track which answers to the setting. */
async function tryOut({ source, title }: Item, config: ScreeningConfig): Promise<Playable & { hasSubtitles: boolean }> {
  const name = sourceName(source);
  // Standard input can be read only once, and may be a terminal.
  if (source === '-') return { source, title: name, duration: null, subtitles: [], hasSubtitles: true };
  const film = await openFilm(source, config.film);
  for (const warning of [...(film.warnings ?? []), ...((await film.sampleSubtitles?.()) ?? [])]) complain(warning);
  const missing = missingSubtitles(config.film, film);
  if (missing) complain(`${name}: ${missing}`);
  firstMarks(film, config);
  await film.subtitles.find(({ id }) => id === film.defaultSubtitles)?.cues();
  const subtitles = film.subtitles.map(({ id }) => id);
  return {
    source: name,
    title: title ?? film.title,
    duration: film.duration ?? null,
    subtitles,
    hasSubtitles: !missing,
  };
}

async function checkProgramme(config: ScreeningConfig, loopIsSet: boolean): Promise<CheckedProgramme> {
  const listed = await listSources(config.sources, { ...config.film, recursive: config.recursive, warn: complain });
  const result: CheckedProgramme = { programme: [], errors: listed.errors.map(errorReport) };
  let isSubtitled = false;
  for (const item of listed.items) {
    try {
      const { hasSubtitles, ...playable } = await tryOut(item, config);
      result.programme.push(playable);
      isSubtitled ||= hasSubtitles;
    } catch (error) {
      result.errors.push(errorReport(error));
    }
  }
  const isPlayable = result.programme.length > 0 || config.sources.length === 0;
  if (config.preShow?.length) result.errors.push(...(await checkProgramme(preShowConfigOf(config), false)).errors);
  if (config.film.subtitles !== undefined && result.programme.length > 0 && !isSubtitled) {
    const tracks = [...new Set(result.programme.flatMap(({ subtitles }) => subtitles))].join(', ') || 'none';
    result.errors.push({
      kind: 'settings',
      message: `no film has the subtitles "${config.film.subtitles}"; they have ${tracks}`,
    });
  }
  if (isPlayable) result.showings = await checkShowings(config, loopIsSet);
  if (result.showings?.error) result.errors.push({ kind: 'settings', message: result.showings.error });
  return result;
}

function byName(settings: readonly PrintableSetting[]): Record<string, PrintableValue> {
  return Object.fromEntries(settings.map(({ name, value }) => [name, value]));
}

/** As TOML, with a comment on whatever a flag or a variable has set. */
function settingLines(settings: readonly PrintableSetting[]): string[] {
  return settings
    .filter(({ value }) => value !== null)
    .map(({ name, value, origin }) => {
      const line = `${name} = ${safeJson(value)}`;
      return /^(--|MATINEE_)[\w-]+$/.test(origin) ? `${line.padEnd(COMMENT_COLUMN)} # ${origin}` : line;
    });
}

function programmeLines({ programme, errors, showings }: CheckedProgramme): string[] {
  const lines = programme.map(({ source, title, duration }, index) => {
    return `${index + 1}. ${title}${duration === null ? '' : ` (${formatTime(duration)})`}: ${source}`;
  });
  if (lines.length + errors.length === 0) lines.push('The built-in reel');
  if (showings) lines.push(showings.summary);
  const unplayable = errors.filter(({ kind }) => kind !== 'settings').map(({ message }) => `Cannot play ${message}`);
  return [...lines, ...unplayable].map((line) => `# ${safeText(line)}`);
}

/** Opens no port and writes no file, so it is safe beside a running server. */
export async function check(invocation: Invocation, { json }: Switches): Promise<number> {
  const layers = await loadLayers(invocation);
  const settings = resolveSettings(layers);
  await readOperators(settings.operators);
  if (settings.nats.length > 0) await (await import('../../server/nats.ts')).natsOptionsOf(settings);
  const ffmpeg = await findFfmpeg(settings.ffmpeg);

  const server = printableSettings(FILE_ROWS, serverLayer(layers));
  const layerByRoom = roomLayers(layers);
  const rooms = [];
  for (const room of settings.rooms) {
    const own = printableSettings(ROOM_ROWS, layerByRoom.get(room.name) ?? {});
    const loopIsSet = layerByRoom.get(room.name)?.loop !== undefined;
    rooms.push({ name: room.name, own, ...(await checkProgramme(screeningConfigOf(room, ffmpeg), loopIsSet)) });
  }
  const errors = rooms.flatMap((room) => room.errors);

  if (json) {
    printJson({
      ok: errors.length === 0,
      error: errors[0],
      settings: byName(server),
      rooms: rooms.map(({ name, own, ...checked }) => ({ name, settings: byName(own), ...checked })),
    });
  } else {
    print(settingLines(server));
    for (const room of rooms) print(['', `[rooms.${room.name}]`, ...settingLines(room.own), ...programmeLines(room)]);
  }
  for (const warning of rooms.flatMap(({ showings }) => showings?.warnings ?? [])) complain(warning);
  for (const { message } of errors) complain(message);
  return errors.length === 0 ? EXIT.fine : EXIT.failed;
}
