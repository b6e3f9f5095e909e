import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { wrap } from '../../terminal/word-wrap.ts';
import { keyToPress } from '../keymap.ts';
import { drawQrCode, type QrCode } from './qr-code.ts';
import { legible, type StyledLine, type TextRun, type Tone, widthOf } from './styled-text.ts';

/** How one viewer can get sound, as plain data. */
export interface SoundDirections {
  /** Shell commands, the best first. */
  readonly commands: readonly string[];
  /** Their sound page, or why a phone cannot reach it. */
  readonly phone: { readonly url: string; readonly code: QrCode } | { readonly problem: string };
}

const MAX_PROSE_COLS = 64;
const MIN_PROSE_COLS = 22;
const GAP_COLS = 2;

function pad(line: StyledLine, cols: number): StyledLine {
  return [...line, ['card', ' '.repeat(Math.max(0, cols - widthOf(line)))]];
}

/** A shell reads on after a pipe, so a command that is broken there can still be pasted. */
function commandLines(command: string, cols: number): StyledLine[] {
  const parts = command.length <= cols ? [command] : command.split(/(?<=\|) /);
  return parts.flatMap((part, i) => wrap(part, cols - 2 * i).map((text) => [['card-accent', '  '.repeat(i) + text]]));
}

/** The words about the phone, and the heading of the commands. */
function prose(
  { phone, commands }: SoundDirections,
  hasCode: boolean,
  cols: number,
  terminal: Capabilities,
): Record<'above' | 'heading', StyledLine[]> {
  const paragraph = (tone: Tone, text: string): StyledLine[] =>
    wrap(legible(text, terminal), cols).map((line) => [[tone, line]]);
  const invitation = hasCode ? 'Scan the code, or open' : 'Enlarge this window for a code to scan, or open';
  const how =
    'url' in phone
      ? [...paragraph('card', invitation), ...paragraph('card-accent', phone.url)]
      : paragraph('card', `A phone cannot reach it: ${phone.problem}`);
  const keys = `Early or late? + and - move the sound. ${keyToPress('toggle-sound-card')} closes this.`;
  return {
    above: [...paragraph('card-dim', 'SOUND FROM A PHONE'), ...how, [], ...paragraph('card-dim', keys)],
    heading: commands.length > 0 ? [[], ...paragraph('card-dim', 'OR TYPE ONE OF THESE IN A SHELL')] : [],
  };
}

/** The code with the words beside it, or the words alone. It is undefined if the code does not fit. */
function upperPart(directions: SoundDirections, area: Size, terminal: Capabilities): StyledLine[] | undefined {
  const { phone } = directions;
  const code = 'code' in phone && drawQrCode(phone.code, area, terminal);
  if (!code) return undefined;
  const cols = Math.min(MAX_PROSE_COLS, area.cols - widthOf(code[0] ?? []) - GAP_COLS);
  if (cols < MIN_PROSE_COLS) return code;
  const { above, heading } = prose(directions, true, cols, terminal);
  const spare = Math.max(0, code.length - above.length - heading.length - 1);
  const words = [[], ...above, ...Array.from({ length: spare }, () => []), ...heading];
  return code.map((line, i) => [...line, ['card', ' '.repeat(GAP_COLS)], ...(words[i] ?? [])]);
}

/**
 * The panel of the `a` key. It is as wide as the screen, so that a command can be copied with no picture in it. Where
 * rows are few, the code keeps its place, and the later commands give way.
 */
export function soundCard(directions: SoundDirections, screen: Size, terminal: Capabilities): TextRun[] {
  const cols = screen.cols - 2;
  const commands = directions.commands.map((command) => commandLines(legible(command, terminal), cols));
  const beside = (count: number): StyledLine[] | undefined =>
    upperPart(directions, { cols, rows: screen.rows - commands.slice(0, count).flat().length }, terminal);
  const words = prose(directions, false, Math.min(cols, MAX_PROSE_COLS), terminal);
  const lines = beside(commands.length) ?? beside(1) ?? beside(0) ?? [...words.above, ...words.heading];
  for (const command of commands) if (lines.length + command.length <= screen.rows) lines.push(...command);

  const framed = lines.length + 2 <= screen.rows ? [[], ...lines, []] : lines.slice(0, screen.rows);
  const left = ' '.repeat(Math.max(0, screen.cols - Math.max(0, ...framed.map(widthOf))) >> 1);
  const top = Math.floor((screen.rows - framed.length) / 2);
  return framed.map((line, i) => {
    const row = top + i;
    const width = row === screen.rows - 1 ? screen.cols - 1 : screen.cols;
    return { col: 0, row, cols: width, spans: pad([['card', left], ...line], width) };
  });
}
