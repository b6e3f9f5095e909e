import { type Invocation, loadLayers } from '../../config/load.ts';
import { type PrintableSetting, type PrintableValue, printableSettings } from '../../config/printable-settings.ts';
import { resolveSettings, roomLayers, serverLayer } from '../../config/resolve.ts';
import { ROOM_ROWS, SERVER_ROWS } from '../../config/settings.ts';
import { findFfmpeg } from '../../media/ffmpeg.ts';
import { type Item, listSources } from '../../media/lists/list-sources.ts';
import { openFilm } from '../../media/open-film.ts';
import { sourceName } from '../../media/source-name.ts';
import type { ScreeningConfig } from '../../screening/config.ts';
import { firstMarks } from '../../screening/programme/in-out-marks.ts';
import { readOperators } from '../../server/live-config.ts';
import { missingSubtitles, screeningConfigOf } from '../../server/room-config.ts';
import { safeText } from '../../terminal/safe-text.ts';
import { formatTime } from '../../time/timecode.ts';
import type { Switches } from '../command-table.ts';
import { complain, EXIT, errorReport, print, printJson, safeJson } from '../output.ts';

interface Playable {
  readonly source: string;
  readonly title: string;
  readonly duration: number | null;
  readonly subtitles: readonly string[];
}

interface CheckedProgramme {
  readonly programme: Playable[];
  readonly errors: ReturnType<typeof errorReport>[];
}

const { config: _, ...FILE_ROWS } = SERVER_ROWS;
const COMMENT_COLUMN = 40;

async function tryOut({ source, title }: Item, config: ScreeningConfig): Promise<Playable> {
  const name = sourceName(source);
  // Standard input can be read only once, and may be a terminal.
  if (source === '-') return { source, title: name, duration: null, subtitles: [] };
  const film = await openFilm(source, config.film);
  for (const warning of [...(film.warnings ?? []), ...((await film.sampleSubtitles?.()) ?? [])]) complain(warning);
  const missing = missingSubtitles(config.film, film);
  if (missing) complain(`${name}: ${missing}`);
  firstMarks(film, config);
  await film.subtitles.find(({ id }) => id === film.defaultSubtitles)?.cues();
  const subtitles = film.subtitles.map(({ id }) => id);
  return { source: name, title: title ?? film.title, duration: film.duration ?? null, subtitles };
}

async function checkProgramme(config: ScreeningConfig): Promise<CheckedProgramme> {
  const listed = await listSources(config.sources, { ...config.film, warn: complain });
  const result: CheckedProgramme = { programme: [], errors: listed.errors.map(errorReport) };
  for (const item of listed.items) {
    await tryOut(item, config).then(
      (playable) => result.programme.push(playable),
      (error) => result.errors.push(errorReport(error)),
    );
  }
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

function programmeLines({ programme, errors }: CheckedProgramme): string[] {
  const lines = programme.map(({ source, title, duration }, index) => {
    return `${index + 1}. ${title}${duration === null ? '' : ` (${formatTime(duration)})`}: ${source}`;
  });
  if (lines.length + errors.length === 0) lines.push('The built-in reel');
  return [...lines, ...errors.map(({ message }) => `Cannot play ${message}`)].map((line) => `# ${safeText(line)}`);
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
    rooms.push({ name: room.name, own, ...(await checkProgramme(screeningConfigOf(room, ffmpeg))) });
  }
  const errors = rooms.flatMap((room) => room.errors);

  if (json) {
    printJson({
      ok: errors.length === 0,
      error: errors[0],
      settings: byName(server),
      rooms: rooms.map(({ name, own, programme, errors }) => ({ name, settings: byName(own), programme, errors })),
    });
  } else {
    print(settingLines(server));
    for (const room of rooms) print(['', `[rooms.${room.name}]`, ...settingLines(room.own), ...programmeLines(room)]);
  }
  for (const { message } of errors) complain(message);
  return errors.length === 0 ? EXIT.fine : EXIT.failed;
}
