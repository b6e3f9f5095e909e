import type { Charset } from './charset.ts';
import type { TerminalInfo } from './connection.ts';
import {
  type ColorMode,
  GLYPH_SPECS,
  type GlyphSet,
  type GlyphWord,
  isPixelWord,
  type Look,
  type LookChoice,
  type PixelSet,
} from './drawing-modes.ts';

/** How to draw on one terminal. */
export interface Capabilities {
  readonly look: Look;
  /** How text is encoded, which the glyph set alone does not settle. */
  readonly charset: Charset;
}

/** What a terminal said in answer to `probe`. */
export interface Replies {
  /** The parameters of its primary and secondary device attributes. */
  readonly primary?: readonly number[];
  readonly secondary?: readonly number[];
  /** The cursor's column afterwards, from 0. */
  readonly column?: number;
}

/** `wide` is UTF-8 on a terminal that draws characters of ambiguous width, blocks among them, in two cells. */
type Encoding = 'utf8' | 'wide' | 'eight-bit';

export interface Evidence {
  readonly replies?: Replies;
  /** What the viewer asked for, which beats all else. */
  readonly chosen?: LookChoice;
  /** The room's default, which holds only for a terminal that reads its characters. */
  readonly defaultGlyphs?: GlyphWord;
  /** When false, every word for real pixels means `sharp`. */
  readonly pixels?: boolean;
}

const MONO_TYPE = /^(dumb|vt\d+|dec-vt\d+)\b|-(m|mono)$/;
const SIXTEEN_COLOR_TYPE = /^(linux|ansi|pcansi|scoansi|vtnt|cons\d+|cygwin|sun|wsvt\d+)\b|-(8|16)?color$|^rxvt$/;
const TRUECOLOR_TYPE =
  /direct|truecolor|24bit|kitty|ghostty|^(alacritty|foot|wezterm|contour|rio|iterm2?|vte|konsole|mintty|putty|st|syncterm)\b/;
const TRUECOLOR_PROGRAM = /^(iterm|wezterm|vscode|ghostty|hyper|mintty)/i;
const DOS_TYPE = /^(syncterm|pcansi|ansi-bbs|scoansi)\b/;

// Bits of the MUD Terminal Type Standard, which a telnet client sends as the type `mtts N`.
const MTTS = { utf8: 4, colors256: 8, truecolor: 256 } as const;

// A terminal names itself in its secondary device attributes (DA2). These are values of the first parameter.
const RXVT = 82;
const GNU_SCREEN = 83;
const TMUX = 84;
const URXVT = 85;
const MINTTY = 77;
const VTE_MAKERS = [61, 65];
// These are the first two parameters together.
const TERMINAL_APP = '1;95';
const KITTY = '1;4000';
const WEZTERM = '1;277';
const ITERM = ['0;95', '64;2500'];
const KONSOLE = ['0;115', '1;115'];
const TRUECOLOR_IDENTITIES = new Set([
  '0;10', // Windows Terminal
  ...ITERM,
  ...KONSOLE,
  '0;136', // PuTTY
  '0;276', // xterm.js
  WEZTERM,
]);
// This version of xterm gained RGB. VTE, kitty, Alacritty, foot, mintty and later iTerm2 all give versions far above it.
const FIRST_TRUECOLOR_VERSION = 331;
// In DA1: the class that Windows Terminal and VTE claim, and the first parameters of CTerm, which is SyncTERM's.
const MODERN_CLASS = 61;
const CTERM = '67;84;101;114;109';
// This feature in DA1 is sixel. Konsole gained it in the release that brought inline images, 22.04.
const SIXEL = 4;
// Its DA2 alone is a VT220's. It is known by its replies because its users often set another TERM for SSH.
const GHOSTTY = { secondary: '1;10', primary: '62;22' };

/** The `TERM_PROGRAM` of Matinee's own web page, which draws every shape itself. */
export const PAGE_PROGRAM = 'matinee-page';

// Few fonts have sextants or octants, so they are known to work only in terminals that draw them without the font.
// These are the first versions that do, as each terminal numbers them in DA2.
const MOSAIC_VERSIONS = {
  kitty: { sextant: 20, octant: 40 },
  foot: { sextant: 10_700, octant: 12_000 },
  vte: { sextant: 6200, octant: 7800 },
} as const;

// A no-break space and a middle dot, whose width is ambiguous. None of their four bytes is a C1 control.
const SAMPLE = '\u00a0\u00b7';
const ENCODING_BY_COLUMN: Readonly<Record<number, Encoding>> = { 2: 'utf8', 3: 'wide', 4: 'eight-bit' };
// On a narrower screen the sample meets the margin, and the column means nothing.
const MIN_SAMPLE_COLS = 5;

/**
 * The only queries that every terminal answers or ignores: DA2, DA1 and the cursor position. Replies come in
 * order, so the position is the last. A sample of UTF-8 shows by how far it moves the cursor how it was read.
 */
export function probe(withSample: boolean): string {
  const queries = '\x1b[>c\x1b[c\x1b[6n';
  return withSample ? `\x1b[H${SAMPLE}${queries}\r\x1b[K` : `\x1b[H${queries}`;
}

function provenEncoding(replies: Replies, cols: number): Encoding | undefined {
  return replies.column === undefined || cols < MIN_SAMPLE_COLS ? undefined : ENCODING_BY_COLUMN[replies.column];
}

function typeOf(terminal: TerminalInfo): string {
  return terminal.types[0] ?? '';
}

function mtts(terminal: TerminalInfo): number {
  return Number(terminal.types.find((type) => /^mtts \d+$/.test(type))?.slice('mtts '.length) ?? 0);
}

function isCterm(replies: Replies): boolean {
  return replies.primary?.slice(0, 5).join(';') === CTERM;
}

function isGhostty({ primary, secondary }: Replies): boolean {
  return secondary?.slice(0, 2).join(';') === GHOSTTY.secondary && primary?.slice(0, 2).join(';') === GHOSTTY.primary;
}

/** The program, if any, that stands between Matinee and the real terminal, and may cut the colours down for it. */
export function multiplexerOf(terminal: TerminalInfo, { secondary }: Replies): 'tmux' | 'screen' | undefined {
  if (secondary?.[0] === TMUX) return 'tmux';
  if (secondary?.[0] === GNU_SCREEN || typeOf(terminal).startsWith('screen')) return 'screen';
  return typeOf(terminal).startsWith('tmux') ? 'tmux' : undefined;
}

function detectColors(terminal: TerminalInfo, replies: Replies): ColorMode {
  const { env } = terminal;
  const type = typeOf(terminal);
  const [maker, version = 0] = replies.secondary ?? [];

  // A multiplexer takes more colours than it may pass on, and reduces them without dithering. No reply tells how many
  // it passes on. Tmux is usually set up for RGB and screen is not; a viewer inside either is told which key to try.
  const multiplexer = multiplexerOf(terminal, replies);
  if (multiplexer === 'tmux') return 'truecolor';
  if (multiplexer === 'screen') {
    // Screen takes the name of a 256-colour terminal around it into its own. Plain `screen` may yet prove to be tmux.
    return type.includes('256') || (type === 'screen' && maker !== GNU_SCREEN) ? '256' : '16';
  }
  if (MONO_TYPE.test(type)) return 'mono';
  if (type.startsWith('linux')) return '16';
  if (maker === RXVT || maker === URXVT) return '256';

  if (/^(truecolor|24bit)$/i.test(env.COLORTERM ?? '') || mtts(terminal) & MTTS.truecolor) return 'truecolor';
  if (`${maker};${version}` === TERMINAL_APP || env.TERM_PROGRAM === 'Apple_Terminal') return '256';
  if (terminal.types.some((each) => TRUECOLOR_TYPE.test(each)) || isCterm(replies)) return 'truecolor';
  if (mtts(terminal) & MTTS.colors256) return '256';
  if (SIXTEEN_COLOR_TYPE.test(type) && !type.includes('256')) return '16';

  const modern =
    TRUECOLOR_PROGRAM.test(env.LC_TERMINAL ?? env.TERM_PROGRAM ?? '') ||
    TRUECOLOR_IDENTITIES.has(`${maker};${version}`) ||
    isGhostty(replies) ||
    version >= FIRST_TRUECOLOR_VERSION ||
    replies.primary?.[0] === MODERN_CLASS;
  return modern ? 'truecolor' : '256';
}

/** For a terminal that reads UTF-8. */
function sharpestGlyphs(terminal: TerminalInfo, replies: Replies): GlyphSet {
  const { env } = terminal;
  const type = typeOf(terminal);
  const [maker = 0, version = 0, minor = 0] = replies.secondary ?? [];
  const byVersion = (name: keyof typeof MOSAIC_VERSIONS, has: number): GlyphSet =>
    (['octant', 'sextant'] as const).find((glyphs) => has >= MOSAIC_VERSIONS[name][glyphs]) ?? 'blocks';

  // A multiplexer hides the terminal around it, and may drop characters that are newer than its own tables.
  if (multiplexerOf(terminal, replies)) return 'blocks';
  // The fonts of the Linux console have no eighths.
  if (type.startsWith('linux')) return 'half';
  if (env.TERM_PROGRAM === PAGE_PROGRAM || type.includes('ghostty') || isGhostty(replies)) return 'octant';
  if (`${maker};${version}` === KITTY) return byVersion('kitty', minor);
  if (type.startsWith('foot') && maker === 1) return byVersion('foot', version);
  if (VTE_MAKERS.includes(maker)) return byVersion('vte', version);
  // With no version to go by, these are taken for the oldest that is still about.
  if (/kitty|^(foot|wezterm)\b/.test(type) || `${maker};${version}` === WEZTERM) return 'sextant';
  return byVersion('vte', replies.secondary ? 0 : Number(env.VTE_VERSION));
}

/** The real pixels that a terminal is known to take. JPEG comes first, since it takes far fewer bytes. */
function knownPixels(terminal: TerminalInfo, replies: Replies): PixelSet | undefined {
  const { env } = terminal;
  const type = typeOf(terminal);
  const [maker, version] = replies.secondary ?? [];
  const identity = `${maker};${version}`;

  if (multiplexerOf(terminal, replies)) return undefined;
  if (env.TERM_PROGRAM === PAGE_PROGRAM) return 'iterm-pixels';
  if (/kitty|ghostty/.test(type) || identity === KITTY || isGhostty(replies)) return 'kitty-pixels';
  if (KONSOLE.includes(identity)) return replies.primary?.includes(SIXEL) ? 'iterm-pixels' : undefined;
  const named = [type, env.LC_TERMINAL, env.TERM_PROGRAM].some((name) => /^(iterm|wezterm|mintty)/i.test(name ?? ''));
  return named || [...ITERM, WEZTERM].includes(identity) || maker === MINTTY ? 'iterm-pixels' : undefined;
}

/** False for a terminal so old that even a sample of UTF-8 could upset it. */
export function mayBeUtf8(terminal: TerminalInfo): boolean {
  return !MONO_TYPE.test(typeOf(terminal)) && !DOS_TYPE.test(typeOf(terminal));
}

function declaredEncoding(terminal: TerminalInfo): Encoding | undefined {
  if (mtts(terminal)) return mtts(terminal) & MTTS.utf8 ? 'utf8' : 'eight-bit';
  const locale = terminal.env.LC_ALL || terminal.env.LC_CTYPE || terminal.env.LANG;
  if (!locale) return undefined;
  return /utf-?8/i.test(locale) ? 'utf8' : 'eight-bit';
}

/** Goes by the terminal's replies where there are any, then by its variables and its type. */
export function detect(terminal: TerminalInfo, evidence: Evidence = {}): Capabilities {
  const { replies = {}, chosen = {}, defaultGlyphs, pixels = true } = evidence;
  const type = typeOf(terminal);
  const proven = provenEncoding(replies, terminal.size.cols);
  const known = mayBeUtf8(terminal) ? (proven ?? declaredEncoding(terminal)) : 'eight-bit';
  const encoding = known ?? (/^(ansi|vtnt)$/.test(type) ? 'eight-bit' : 'utf8');
  const dos = DOS_TYPE.test(type) || isCterm(replies) || (type === 'ansi' && proven === 'eight-bit');

  const colors = chosen.colors ?? detectColors(terminal, replies);
  const usual = usualGlyphs(colors, dos ? 'cp437' : encoding);
  const { charset, letters } = GLYPH_SPECS[usual];
  const resolveGlyphs = (word: GlyphWord): GlyphSet => {
    if (word === 'sharp') return charset === 'utf8' ? sharpestGlyphs(terminal, replies) : usual;
    if (!isPixelWord(word)) return word;
    // The page draws one kind of image, whichever is asked for.
    const set = word === 'pixels' || terminal.env.TERM_PROGRAM === PAGE_PROGRAM ? knownPixels(terminal, replies) : word;
    return pixels && set ? set : resolveGlyphs('sharp');
  };
  const offered = resolveGlyphs(defaultGlyphs ?? usual);
  const readable = !letters && [charset, 'ascii'].includes(GLYPH_SPECS[offered].charset);
  const glyphs = resolveGlyphs(chosen.glyphs ?? (readable ? offered : usual));
  return { look: { colors, glyphs }, charset: charsetFor(glyphs, known) };
}

function usualGlyphs(colors: ColorMode, encoding: Encoding | 'cp437'): GlyphSet {
  if (encoding === 'utf8') return 'half';
  if (encoding === 'cp437') return 'cp437';
  return colors === 'mono' ? 'ascii' : 'spaces';
}

/** Glyphs that need no UTF-8 may have been picked to be rid of it, so beside them text uses it only on evidence. */
function charsetFor(glyphs: GlyphSet, known: Encoding | undefined): Charset {
  const { charset } = GLYPH_SPECS[glyphs];
  if (known === 'wide' && charset !== 'cp437') return 'utf8-wide';
  return charset === 'ascii' && known === 'utf8' ? 'utf8' : charset;
}
