import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { PassThrough, Writable } from 'node:stream';
import type Blessed from 'blessed';
import type { Capabilities } from '../../terminal/capabilities.ts';
import { encode } from '../../terminal/charset.ts';
import type { Connection } from '../../terminal/connection.ts';
import type { ColorMode, Look } from '../../terminal/drawing-modes.ts';
import { RESTORE_SCREEN } from '../../terminal/escape-sequences.ts';
import { textWidth } from '../../terminal/safe-text.ts';

export interface BlessedScreen {
  readonly blessed: typeof Blessed;
  readonly screen: Blessed.Widgets.Screen;
  readonly look: Look;
  /** Sends ANSI text of the caller's own, after whatever blessed has drawn. */
  write(text: string): void;
  /** Frees the screen and restores the terminal. The connection stays open. */
  close(): void;
}

/** The parts of a screen that blessed's typings leave out. */
interface ScreenInternals {
  readonly tput: { colors: number; brokenACS: boolean };
}

const PROCESS_EVENTS = ['uncaughtException', 'SIGTERM', 'SIGINT', 'SIGQUIT', 'exit'];
const TERMINAL = 'xterm-256color';
// What blessed puts in the second cell of a wide character.
const WIDE_FILLER = '\x03';

/** Blessed's own table of wide characters is from before emoji, so it is given ours. */
async function loadBlessed(): Promise<typeof Blessed> {
  const { default: blessed } = await import('blessed');
  const { unicode } = blessed as unknown as { unicode: { chars: object } };
  const padWide = (text: string): string =>
    text.replace(/[^\0-\x7f]/gu, (character) => (textWidth(character) === 2 ? character + WIDE_FILLER : character));
  Object.assign(unicode.chars, { all: { [Symbol.replace]: padWide } });
  Object.assign(unicode, { charWidth: (text: string, at = 0) => textWidth([...text.slice(at, at + 2)][0] ?? '') });
  return blessed;
}

/** A new screen listens for signals and exceptions, and answers them with `process.exit`. */
function withoutProcessHandlers(create: () => Blessed.Widgets.Screen): Blessed.Widgets.Screen {
  const emitter: EventEmitter = process;
  const before = new Set(PROCESS_EVENTS.flatMap((event) => emitter.listeners(event)));
  const screen = create();
  for (const event of PROCESS_EVENTS) {
    for (const listener of emitter.listeners(event))
      if (!before.has(listener)) emitter.off(event, listener as () => void);
  }
  return screen;
}

function createScreen(blessed: typeof Blessed, output: Writable, colors: ColorMode): Blessed.Widgets.Screen {
  // Blessed gets its own terminfo file, by path: never one that a client names, nor the system's, which it may misread.
  const terminal = createRequire(import.meta.url).resolve(`blessed/usr/${TERMINAL}`);
  const options = { input: new PassThrough(), output, terminal, forceUnicode: true, fullUnicode: true };
  const screen = withoutProcessHandlers(() => blessed.screen(options as unknown as Blessed.Widgets.IScreenOptions));
  const { tput } = screen as unknown as ScreenInternals;
  tput.brokenACS = true;
  tput.colors = colors === '16' ? 16 : 256;
  return screen;
}

/** A blessed screen that only draws, on one connection, and cannot end the process. The caller must close it. */
export async function openBlessedScreen(
  connection: Connection,
  { look, charset }: Capabilities,
): Promise<BlessedScreen> {
  const blessed = await loadBlessed();
  const send = (text: string): void => connection.write(encode(text, charset));
  let closing = false;
  const output = new Writable({
    decodeStrings: false,
    write(text: string, _encoding, done): void {
      if (!closing) send(text);
      done();
    },
  });
  const onResize = (): void => {
    const { cols, rows } = connection.terminal.size;
    Object.assign(output, { isTTY: true, columns: cols, rows }).emit('resize');
  };
  onResize();
  const screen = createScreen(blessed, output, look.colors);
  connection.on('resize', onResize);

  const close = (): void => {
    connection.off('resize', onResize);
    // Blessed would leave the alternate screen too early, so that ours cleared what the operator had before.
    closing = true;
    screen.destroy();
    send(RESTORE_SCREEN);
  };
  const write = (text: string): void => {
    screen.program.flush();
    send(text);
  };
  return { blessed, screen, look, write, close };
}
