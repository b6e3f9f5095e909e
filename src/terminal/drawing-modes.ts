import type { Charset } from './charset.ts';
import { type ImageProtocol, ITERM_IMAGES, KITTY_IMAGES } from './image-protocols.ts';

export const COLOR_MODES = ['truecolor', '256', '16', 'mono'] as const;
export type ColorMode = (typeof COLOR_MODES)[number];

/** What a glyph set draws with, and what it needs of a terminal. */
export interface GlyphSetSpec {
  /** The parts of a cell, across and down, that can each take either of its two colours. */
  readonly grid: readonly [across: number, down: number];
  /** Whether a cell can also be cut at any eighth of its width or height. */
  readonly eighths?: boolean;
  /** Whether lightness is drawn by the boldness of letters on black. */
  readonly letters?: boolean;
  /** Multiplies the price of a byte in truecolor, where fine shapes deserve truer colours. A palette has none. */
  readonly lambdaFactor?: number;
  readonly charset: Charset;
  /** Whether the terminals that use it wrap as soon as the last column is written. */
  readonly wrapsEarly?: boolean;
  /** For a set that draws real pixels instead of glyphs: how its images reach the terminal. */
  readonly images?: ImageProtocol;
}

// The `g` key goes to the terminal's sharpest, and from there round this list.
const TABLE = {
  half: { grid: [1, 2], charset: 'utf8' },
  quadrant: { grid: [2, 2], charset: 'utf8' },
  spaces: { grid: [1, 1], charset: 'ascii' },
  cp437: { grid: [1, 2], charset: 'cp437', wrapsEarly: true },
  ascii: { grid: [1, 1], charset: 'ascii', letters: true },
  octant: { grid: [2, 4], eighths: true, charset: 'utf8', lambdaFactor: 0.65 },
  sextant: { grid: [2, 3], eighths: true, charset: 'utf8', lambdaFactor: 0.65 },
  blocks: { grid: [2, 2], eighths: true, charset: 'utf8', lambdaFactor: 0.65 },
} as const satisfies Record<string, GlyphSetSpec>;

// An image fills whole cells.
const PIXEL_TABLE = {
  'iterm-pixels': { grid: [1, 1], charset: 'utf8', images: ITERM_IMAGES },
  'kitty-pixels': { grid: [1, 1], charset: 'utf8', images: KITTY_IMAGES },
} as const satisfies Record<string, GlyphSetSpec>;

export type PixelSet = keyof typeof PIXEL_TABLE;
export type GlyphSet = keyof typeof TABLE | PixelSet;
export const GLYPH_SPECS: Readonly<Record<GlyphSet, GlyphSetSpec>> = { ...TABLE, ...PIXEL_TABLE };
/** The sets that draw with characters. */
export const GLYPH_SETS = Object.keys(TABLE) as readonly GlyphSet[];
const PIXEL_SETS = Object.keys(PIXEL_TABLE) as readonly PixelSet[];

/** What can be asked for: a set, or a word that stands for one on each terminal. */
export type GlyphWord = GlyphSet | 'sharp' | 'pixels';
export const GLYPH_WORDS: readonly GlyphWord[] = [...GLYPH_SETS, 'sharp', ...PIXEL_SETS, 'pixels'];

export function isPixelWord(word: GlyphWord | undefined): word is PixelSet | 'pixels' {
  return word === 'pixels' || PIXEL_SETS.some((set) => set === word);
}

/** How a picture is drawn. */
export interface Look {
  readonly colors: ColorMode;
  readonly glyphs: GlyphSet;
}

/** What a viewer asks for. What is left out is detected. */
export interface LookChoice {
  readonly colors?: ColorMode;
  readonly glyphs?: GlyphWord;
}
