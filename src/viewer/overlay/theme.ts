import type { Capabilities } from '../../terminal/capabilities.ts';
import { spell } from '../../terminal/charset.ts';
import { type ColorMode, GLYPH_SPECS } from '../../terminal/drawing-modes.ts';
import { safeText, steadyText } from '../../terminal/safe-text.ts';

/** The part that a run of text plays. Those that begin with `card` stand on a raised panel, the rest on black. */
export type Tone = 'bright' | 'plain' | 'dim' | 'faint' | 'accent' | 'banner' | 'card' | 'card-dim' | 'card-accent';

/** Each is one column wide, but for the ellipsis. */
export interface Symbols {
  readonly forward: string;
  readonly reverse: string;
  readonly played: string;
  readonly toCome: string;
  readonly dot: string;
  readonly ellipsis: string;
  /** Whether half blocks can be drawn. */
  readonly blocks: boolean;
}

const ASCII: Symbols = {
  forward: '>',
  reverse: '<',
  played: '=',
  toCome: '-',
  dot: '-',
  ellipsis: '...',
  blocks: false,
};
const DOS: Symbols = { ...ASCII, played: '═', toCome: '─', dot: '·', blocks: true };
const UNICODE: Symbols = { ...DOS, forward: '►', reverse: '◄', played: '━', ellipsis: '…' };

// The palette serves truecolor terminals too, in fewer bytes.
const PALETTE: Record<Tone, string> = {
  bright: '38;5;231;48;5;16',
  plain: '38;5;251;48;5;16',
  dim: '38;5;245;48;5;16',
  faint: '38;5;239;48;5;16',
  accent: '38;5;214;48;5;16',
  banner: '38;5;16;48;5;214',
  card: '38;5;255;48;5;234',
  'card-dim': '38;5;247;48;5;234',
  'card-accent': '38;5;214;48;5;234',
};
// Bright colours are made with bold, because old terminals lack the codes from 90.
const SIXTEEN: Record<Tone, string> = {
  bright: '1;37;40',
  plain: '37;40',
  dim: '37;40',
  faint: '1;30;40',
  accent: '1;33;40',
  banner: '30;47',
  card: '1;37;40',
  'card-dim': '37;40',
  'card-accent': '1;33;40',
};
const MONO: Partial<Record<Tone, string>> = { bright: '1', banner: '7', 'card-accent': '1' };

/** The escape sequence that sets the whole pen. */
export function pen(tone: Tone, colors: ColorMode): string {
  const parameters = (colors === 'mono' ? MONO : colors === '16' ? SIXTEEN : PALETTE)[tone];
  return parameters ? `\x1b[0;${parameters}m` : '\x1b[0m';
}

export function symbolsFor({ look }: Capabilities): Symbols {
  const { charset } = GLYPH_SPECS[look.glyphs];
  if (charset === 'ascii') return ASCII;
  // Consoles with few colours have few glyphs, and without colour the bar's two halves must differ more.
  return charset === 'cp437' || look.colors === '16' || look.colors === 'mono' ? DOS : UNICODE;
}

// More than any screen has room for; it bounds the work of measuring what a file or an operator gave.
const MAX_TEXT_LENGTH = 1000;

/** Anyone's text as one safe line that this terminal can show. */
export function legible(text: string, { charset }: Capabilities): string {
  return spell(steadyText(safeText(text.slice(0, MAX_TEXT_LENGTH))), charset);
}
