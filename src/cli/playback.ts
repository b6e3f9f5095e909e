import type { RoomSettings } from '../config/settings.ts';
import type { Ffmpeg } from '../media/ffmpeg.ts';
import type { FilmOptions } from '../media/options.ts';
import type { Playback } from '../screening/options.ts';

export function filmOptionsOf(room: RoomSettings, ffmpeg: Ffmpeg): FilmOptions {
  const { maxFps, crop, fit, aspect, scaler, gamma, background, stillSeconds, keep: keepBytes } = room;
  const { subtitles, subtitleEncoding, burnSubtitles } = room;
  const picture = { maxFps, crop, fit, aspect, scaler, gamma, background };
  return { ffmpeg, ...picture, stillSeconds, keepBytes, subtitles, subtitleEncoding, burnSubtitles };
}

export function playbackOf(room: RoomSettings, ffmpeg: Ffmpeg): Playback {
  const { sources, title, start, end, speed, loop, shuffle, showtime, volume, buffer: bufferBytes } = room;
  const film = filmOptionsOf(room, ffmpeg);
  return { sources, film, title, start, end, speed, loop, shuffle, showtime, volume, bufferBytes };
}
