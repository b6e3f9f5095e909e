import { QUALITIES } from '../../broadcast/interface.ts';
import {
  FILM_DEFAULTS,
  FILM_RANGES,
  FITS,
  parseAspect,
  parseColour,
  parseCrop,
  SCALERS,
  TLS_CHECKS,
} from '../../media/film-options.ts';
import { RECURSIVE_MODES } from '../../media/lists/folder.ts';
import { namesFile } from '../../media/subtitles/tracks.ts';
import { parseEncoding } from '../../media/text-file.ts';
import { CHAT_MODES } from '../../screening/chat/messages.ts';
import { MAX_VOLUME, PLAYBACK_DEFAULTS } from '../../screening/config.ts';
import { parseScheduleEntry } from '../../time/schedule-parser.ts';
import { parseShowtime, parseZone } from '../../time/showtime.ts';
import { parseSpeed } from '../../time/speed.ts';
import { parseTime } from '../../time/timecode.ts';
import type { Rows } from '../setting.ts';
import * as types from '../value-types.ts';

const mebibytes = (bytes: number): string => `${bytes / 2 ** 20}MiB`;

const track = types.custom('FILE|LANG', (text, base) =>
  namesFile(text, base) ? types.path('FILE').parse([text], base) : text,
);

export const PROGRAMME = {
  sources: {
    type: types.several(types.source),
    help: 'Films, folders, playlists, URLs, or - for standard input; with none, the built-in reel',
    example: ['films/feature.mkv'],
  },
  recursive: {
    type: types.oneOf(RECURSIVE_MODES),
    default: 'auto',
    help: "Whether a folder's subfolders play; auto enters them when it holds no film itself",
  },
  title: {
    type: types.optional(types.anyText('TEXT')),
    help: "The room's name on screens and on the page",
    example: 'Film night',
  },
  showtime: {
    type: types.optional(types.custom('WHEN', parseShowtime)),
    help: 'When the programme begins: 20:00, 8pm, 2030-12-24T20:00+01:00 or +10m',
    example: '20:00',
  },
  schedule: {
    type: types.several(types.custom('WHEN', parseScheduleEntry)),
    help: 'Repeating showtimes, such as "Fri 20:00", "Sat,Sun 3pm" or "daily 22:30"',
    example: ['Fri 20:00'],
  },
  timeZone: {
    type: types.optional(types.custom('ZONE', parseZone)),
    help: "The zone of the schedule and the showtime; by default the machine's",
    example: 'Europe/Berlin',
  },
  perShowing: {
    type: types.orWord(types.whole(1), 'all', 'all'),
    default: 'all',
    help: 'How many items each showing plays, going on from the last',
  },
  preShow: {
    type: types.several(types.source),
    help: 'What waiting viewers see; with none, the built-in reel',
    example: ['trailers'],
  },
  banner: {
    type: types.optional(types.anyText('TEXT')),
    help: 'A line that stays on every screen',
    example: 'Next week: Metropolis',
  },
} satisfies Rows;

export const PLAYBACK = {
  start: { type: types.optional(types.custom('TIME', parseTime)), help: 'Where each film starts', example: '1:30' },
  end: {
    type: types.optional(types.custom('TIME', parseTime)),
    help: 'Where each film ends; a negative time counts from its end',
    example: '95%',
  },
  speed: {
    type: types.custom('X', parseSpeed),
    default: String(PLAYBACK_DEFAULTS.speed),
    help: 'From 1/4 to 4; a negative speed plays in reverse',
  },
  loop: {
    type: types.orWord(types.whole(1), 'forever', 'forever'),
    default: PLAYBACK_DEFAULTS.loop,
    help: 'How many times the programme plays',
  },
  shuffle: {
    type: types.toggle,
    default: String(PLAYBACK_DEFAULTS.shuffle),
    help: 'Play the programme in a random order',
  },
  volume: {
    type: types.whole(0, MAX_VOLUME, 'PERCENT'),
    default: String(PLAYBACK_DEFAULTS.volume),
    help: 'The loudness of the sound',
  },
  audio: {
    type: types.optional(types.custom('LANG|ID', (text) => text.trim())),
    help: "The sound track: a language or a track's id",
    example: 'en',
  },
  normalize: {
    type: { ...types.toggle, placeholder: 'on|off' },
    default: 'off',
    help: 'Even loudness from film to film',
  },
  stillSeconds: {
    type: types.duration(FILM_RANGES.stillSeconds),
    default: String(FILM_DEFAULTS.stillSeconds),
    help: 'How long a still picture is shown',
  },
  maxFps: {
    type: types.decimal('N', FILM_RANGES.maxFps),
    default: String(FILM_DEFAULTS.maxFps),
    help: 'The highest frame rate; a slower film keeps its own',
  },
  buffer: {
    type: types.memory(4),
    default: mebibytes(PLAYBACK_DEFAULTS.bufferBytes),
    help: "The memory for a screening's decoded frames",
  },
  keep: {
    type: types.memory(0),
    default: mebibytes(FILM_DEFAULTS.keepBytes),
    help: 'How much of standard input or a stream is kept, so that it can loop and seek',
  },
  verifyTls: {
    type: types.oneOf(TLS_CHECKS),
    default: FILM_DEFAULTS.verifyTls,
    help: "Whether a URL's certificate must be a trusted one; auto is on from ffmpeg 9",
  },
} satisfies Rows;

export const QUALITY = {
  quality: { type: types.oneOf(QUALITIES), default: 'good', help: 'The balance of picture against bandwidth' },
} satisfies Rows;

export const PIXELS = {
  pixels: {
    type: types.custom<'on' | 'off'>('on|off', (text, base) => (types.toggle.parse([text], base) ? 'on' : 'off')),
    default: 'on',
    help: 'Whether viewers may ask for real pixels',
  },
} satisfies Rows;

export const PICTURE = {
  crop: {
    type: types.optional(types.custom('auto|WxH[+X+Y]', parseCrop)),
    help: 'The part to show: inside any black bars, or in pixels, centred without X and Y',
    example: '1920x800',
  },
  aspect: {
    type: types.optional(types.custom('W:H', parseAspect)),
    help: "The picture's shape; by default each film's own, or 16:9 with fill",
    example: '16:9',
  },
  fit: {
    type: types.oneOf(FITS),
    default: FILM_DEFAULTS.fit,
    help: 'Whether a film of another shape gets bars or loses its edges',
  },
  scaler: { type: types.oneOf(SCALERS), default: FILM_DEFAULTS.scaler, help: 'The care that ffmpeg takes in scaling' },
  gamma: {
    type: types.decimal('X', FILM_RANGES.gamma),
    default: String(FILM_DEFAULTS.gamma),
    help: 'Above 1 lightens the shadows',
  },
  background: {
    type: types.custom('COLOR', parseColour),
    default: `#${Buffer.from(FILM_DEFAULTS.background).toString('hex')}`,
    help: 'What shows through a transparent picture',
  },
} satisfies Rows;

export const CHAT = {
  chat: {
    type: types.oneOf(CHAT_MODES),
    default: 'off',
    help: 'Whether viewers can write to each other, or only react',
  },
} satisfies Rows;

export const SUBTITLES = {
  subtitles: {
    type: types.optional(track),
    help: "The subtitles shown at first: a file, a language or a track's id",
    example: 'en',
  },
  subtitleEncoding: {
    type: types.optional(types.custom('NAME', parseEncoding)),
    help: 'The encoding of subtitle files, when detection gets it wrong',
    example: 'windows-1252',
  },
  burnSubtitles: {
    type: types.toggle,
    default: String(FILM_DEFAULTS.burnSubtitles),
    help: 'Draw a bitmap track, as DVDs have, into the picture',
  },
} satisfies Rows;
