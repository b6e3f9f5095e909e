export const COLOR_MODES = ['truecolor', '256', '16', 'mono'] as const;
export type ColorMode = (typeof COLOR_MODES)[number];

export const GLYPH_SETS = ['half', 'quadrant', 'spaces', 'cp437', 'ascii'] as const;
export type GlyphSet = (typeof GLYPH_SETS)[number];

/** How a picture is drawn. */
export interface Look {
  readonly colors: ColorMode;
  readonly glyphs: GlyphSet;
}
