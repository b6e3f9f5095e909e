import type { Ffmpeg } from './ffmpeg.ts';

export const FITS = ['fit', 'fill'] as const;
export const SCALERS = ['fast', 'good', 'best'] as const;
export const TLS_CHECKS = ['auto', 'on', 'off'] as const;

/** A part of the picture, in pixels as `probe` reports them: upright and square. */
export interface Crop {
  readonly width: number;
  readonly height: number;
  /** The top left corner; without it the part is centred. */
  readonly x?: number;
  readonly y?: number;
}

export type Rgb = readonly [red: number, green: number, blue: number];

/** How sources become films, as plain data. */
export interface FilmSettings {
  readonly maxFps: number;
  /** `auto` cuts off the black bars that are part of each film. */
  readonly crop: Crop | 'auto' | undefined;
  /** A picture of another shape than `aspect` gets bars (`fit`) or loses its edges (`fill`). */
  readonly fit: (typeof FITS)[number];
  /** Width over height. Without it, `fit` keeps each film's own shape and `fill` makes it 16:9. */
  readonly aspect: number | undefined;
  readonly scaler: (typeof SCALERS)[number];
  /** Above 1 lightens the shadows. */
  readonly gamma: number;
  /** Shows through transparent pictures. */
  readonly background: Rgb;
  readonly stillSeconds: number;
  /** The sound track: a language or a track's id. */
  readonly audio: string | undefined;
  /** Brings every film to the same loudness. */
  readonly normalize: boolean;
  /** The track shown at first: a subtitle file, a language, a track's id, or `off`. */
  readonly subtitles: string | undefined;
  /** Used instead of a guess, for subtitles that are not plainly Unicode. */
  readonly subtitleEncoding: string | undefined;
  /** Draws a bitmap track into the picture: the one that `subtitles` names, or else the first. */
  readonly burnSubtitles: boolean;
  /** How much of a pipe or stream is kept, so that it can loop and seek. */
  readonly keepBytes: number;
  /** Whether a server's certificate must be a trusted one. `auto` leaves that to ffmpeg. */
  readonly verifyTls: (typeof TLS_CHECKS)[number];
}

/** Settings that are left out or undefined take their defaults. */
export interface FilmOptions extends Partial<FilmSettings> {
  readonly ffmpeg: Ffmpeg;
}

export const FILM_DEFAULTS: FilmSettings = {
  maxFps: 30,
  crop: undefined,
  fit: 'fit',
  aspect: undefined,
  scaler: 'good',
  gamma: 1,
  background: [0, 0, 0],
  stillSeconds: 5,
  audio: undefined,
  normalize: false,
  subtitles: undefined,
  subtitleEncoding: undefined,
  burnSubtitles: false,
  keepBytes: 256 * 2 ** 20,
  verifyTls: 'auto',
};

/** The least and the greatest value of each numeric setting. */
export const FILM_RANGES = {
  maxFps: { min: 1, max: 120 },
  gamma: { min: 0.1, max: 10 },
  stillSeconds: { min: 0.1, max: 86_400 },
  aspect: { min: 0.1, max: 10 },
} as const;

/** All that one opening of a source works with. */
export interface OpenOptions extends FilmSettings {
  readonly ffmpeg: Ffmpeg;
  /** Gives up the opening. It has no hold on the film afterwards. */
  readonly signal: AbortSignal | undefined;
}

export function withDefaults(options: FilmOptions, signal?: AbortSignal): OpenOptions {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  return { ...FILM_DEFAULTS, ...given, ffmpeg: options.ffmpeg, signal };
}

/** `auto`, `640x272`, `640x272+0+44`, or as ffmpeg's cropdetect prints it, `640:272:0:44`. Throws a `RangeError`. */
export function parseCrop(text: string): Crop | 'auto' {
  if (text.trim().toLowerCase() === 'auto') return 'auto';
  const [, width, height, x, y] =
    /^([1-9]\d{0,4})[x:]([1-9]\d{0,4})(?:[+:](\d{1,5})[+:](\d{1,5}))?$/i.exec(text.trim()) ?? [];
  if (width === undefined) throw new RangeError(`"${text}" is not a crop; use auto, WIDTHxHEIGHT or WIDTHxHEIGHT+X+Y`);
  const size = { width: Number(width), height: Number(height) };
  return x === undefined ? size : { ...size, x: Number(x), y: Number(y) };
}

/** `16:9`, `4/3` or `2.39`. Throws a `RangeError`. */
export function parseAspect(text: string): number {
  const [, width, height = '1'] = /^([\d.]+)(?:[:/x]([\d.]+))?$/i.exec(text.trim()) ?? [];
  const aspect = Number(width) / Number(height);
  if (aspect >= FILM_RANGES.aspect.min && aspect <= FILM_RANGES.aspect.max) return aspect;
  throw new RangeError(`"${text}" is not a picture's shape; use one such as 16:9, 4:3 or 2.39`);
}

const NAMED_COLOURS = new Map([
  ['black', '000000'],
  ['grey', '808080'],
  ['gray', '808080'],
  ['white', 'ffffff'],
]);

/** `#1a2b3c`, `#abc`, `black`, `grey` or `white`. Throws a `RangeError`. */
export function parseColour(text: string): Rgb {
  const word = text.trim().toLowerCase();
  const digits = NAMED_COLOURS.get(word) ?? /^#?([\da-f]{6}|[\da-f]{3})$/.exec(word)?.[1];
  if (digits === undefined) throw new RangeError(`"${text}" is not a colour; use #rrggbb, black, grey or white`);
  const value = Number.parseInt(digits.length === 3 ? digits.replace(/./g, '$&$&') : digits, 16);
  return [value >> 16, (value >> 8) & 255, value & 255];
}
