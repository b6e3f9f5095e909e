import { type Invocation, loadSettings } from '../config/load.ts';
import type { RoomSettings, Settings } from '../config/settings.ts';
import { type Ffmpeg, findFfmpeg } from '../media/ffmpeg.ts';
import type { Film, Source } from '../media/film.ts';
import { FILM_DEFAULTS, type FilmOptions } from '../media/film-options.ts';
import { NO_SUBTITLES } from '../media/subtitles/tracks.ts';
import type { ScreeningConfig } from '../screening/config.ts';
import type { RoomsConfig } from '../screening/local-rooms.ts';
import { MAIN_ROOM } from '../terminal/user-name-options.ts';

/** A room's settings pass through under their own names. Only the two whose names lack a unit are renamed. */
export function screeningConfigOf(room: RoomSettings, ffmpeg: Ffmpeg): ScreeningConfig {
  // A reload opens the films again when `film` differs, so it must hold nothing but the film's own settings.
  const filmSettings = Object.entries(room).filter(([key]) => key in FILM_DEFAULTS);
  const film = { ...Object.fromEntries(filmSettings), keepBytes: room.keep, ffmpeg };
  return { ...room, film, bufferBytes: room.buffer };
}

export function roomsConfigOf(
  settings: Settings,
  ffmpeg: Ffmpeg,
  sources?: ReadonlyMap<string, readonly Source[]>,
): RoomsConfig {
  const rooms = settings.rooms.map((room) => {
    const label = { name: room.name, hidden: room.hidden, needsCode: room.invite !== undefined };
    return { ...screeningConfigOf(room, ffmpeg), ...label, sources: sources?.get(room.name) ?? room.sources };
  });
  return { ...settings, rooms };
}

/** A line for the host, when a film shows no track that answers to the `subtitles` setting. */
export function missingSubtitles(
  { subtitles: requested, burnSubtitles }: Pick<FilmOptions, 'subtitles' | 'burnSubtitles'>,
  { subtitles, defaultSubtitles, bitmapSubtitles = [] }: Film,
): string | undefined {
  if (requested === undefined || NO_SUBTITLES.test(requested) || defaultSubtitles !== undefined) return undefined;
  const texts = subtitles.map(({ id }) => id);
  if (bitmapSubtitles.length === 0)
    return `No subtitles match "${requested}"; this film has ${texts.join(', ') || 'none'}`;
  if (burnSubtitles) return undefined;
  const tracks = [...texts, ...bitmapSubtitles.map((id) => `${id} (bitmap)`)].join(', ');
  return `No text subtitles match "${requested}"; this film has ${tracks}, and a bitmap track needs --burn-subtitles`;
}

/** For a command that takes its sources as arguments, which makes them the room `main`. */
export async function loadRoom(
  invocation: Invocation,
): Promise<{ settings: Settings; room: RoomSettings; config: ScreeningConfig }> {
  const settings = await loadSettings(invocation);
  const room = settings.rooms.find(({ name }) => name === MAIN_ROOM) ?? settings.rooms[0];
  return { settings, room, config: screeningConfigOf(room, await findFfmpeg(settings.ffmpeg)) };
}
