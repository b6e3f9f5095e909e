import { type Invocation, loadSettings } from '../config/load.ts';
import type { RoomSettings, Settings } from '../config/settings.ts';
import { type Ffmpeg, findFfmpeg } from '../media/ffmpeg.ts';
import type { FilmOptions } from '../media/film-options.ts';
import type { ScreeningConfig } from '../screening/config.ts';
import type { Status } from '../screening/feed.ts';
import { MAIN_ROOM } from '../terminal/user-name-options.ts';

function filmOptionsOf(room: RoomSettings, ffmpeg: Ffmpeg): FilmOptions {
  const { maxFps, crop, fit, aspect, scaler, gamma, background, stillSeconds, keep: keepBytes } = room;
  const { subtitles, subtitleEncoding, burnSubtitles } = room;
  const picture = { maxFps, crop, fit, aspect, scaler, gamma, background };
  return { ffmpeg, ...picture, stillSeconds, keepBytes, subtitles, subtitleEncoding, burnSubtitles };
}

export function playbackOf(room: RoomSettings, ffmpeg: Ffmpeg): ScreeningConfig {
  const { sources, title, start, end, speed, loop, shuffle, showtime, volume, buffer: bufferBytes } = room;
  const film = filmOptionsOf(room, ffmpeg);
  return { sources, film, title, start, end, speed, loop, shuffle, showtime, volume, bufferBytes };
}

/** A line for the host, when the film now showing has no track that answers to the `subtitles` setting. */
export function missingSubtitles(
  { subtitles, burnSubtitles }: RoomSettings,
  status: Pick<Status, 'state' | 'tracks' | 'defaultTrack'>,
): string | undefined {
  if (subtitles === undefined || burnSubtitles || status.state === 'waiting' || status.defaultTrack) return undefined;
  return `No subtitles match "${subtitles}"; this film has ${status.tracks.join(', ') || 'none'}`;
}

/** For a command that takes its sources as arguments, which makes them the room `main`. */
export async function loadRoom(
  invocation: Invocation,
): Promise<{ settings: Settings; room: RoomSettings; playback: ScreeningConfig }> {
  const settings = await loadSettings(invocation);
  const room = settings.rooms.find(({ name }) => name === MAIN_ROOM) ?? settings.rooms[0];
  return { settings, room, playback: playbackOf(room, await findFfmpeg(settings.ffmpeg)) };
}
