import { COLOR_MODES, GLYPH_WORDS } from '../../terminal/drawing-modes.ts';
import { MAX_SIZE, type Size } from '../../terminal/size-and-rect.ts';
import { parseTime } from '../../time/timecode.ts';
import type { Rows } from '../setting.ts';
import * as types from '../value-types.ts';

const size = types.custom('COLSxROWS', (text): Size => {
  const [, cols = 0, rows = 0] = /^(\d+)[x×](\d+)$/i.exec(text.trim())?.map(Number) ?? [];
  if (cols >= 1 && rows >= 1 && cols <= MAX_SIZE.cols && rows <= MAX_SIZE.rows) return { cols, rows };
  throw types.expected(`a size from 1x1 to ${MAX_SIZE.cols}x${MAX_SIZE.rows}, such as 80x24`, text);
});

export const LOOK = {
  colors: {
    type: types.optional(types.oneOf(COLOR_MODES)),
    help: "The colour mode; by default the terminal's best",
    example: '256',
  },
  glyphs: {
    type: types.optional(types.oneOf(GLYPH_WORDS)),
    help: "The glyph set to start with; by default the terminal's usual one",
    example: 'sharp',
  },
} satisfies Rows;

export const SPEAKER = {
  sound: { type: types.toggle, default: 'true', help: 'Play the sound' },
} satisfies Rows;

export const STILL = {
  at: {
    type: types.custom('TIME', parseTime),
    default: '0',
    help: 'The moment to print; a negative time counts from the end',
  },
  size: {
    type: types.optional(size),
    help: "The cells to fit in; by default the terminal's, or 80x24",
    example: '120x40',
  },
} satisfies Rows;
