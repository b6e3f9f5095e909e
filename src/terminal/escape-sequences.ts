export const CLEAR_SCREEN = '\x1b[0m\x1b[2J\x1b[H';

/** Enters the alternate screen, where there is one, and hides the cursor. */
export const TAKE_SCREEN = '\x1b[?1049h\x1b[?25l';

/** Undoes `TAKE_SCREEN`. It clears first, for the terminals that have only one screen. */
export const RESTORE_SCREEN = `${CLEAR_SCREEN}\x1b[?1049l\x1b[0m\x1b[?25h`;

/** Reports of buttons and the wheel, in the SGR form where the terminal has it. */
export const MOUSE_ON = '\x1b[?1000h\x1b[?1006h';
export const MOUSE_OFF = '\x1b[?1006l\x1b[?1000l';

/** Has the terminal mark the start and the end of what is pasted. */
export const PASTE_MARKS_ON = '\x1b[?2004h';
export const PASTE_MARKS_OFF = '\x1b[?2004l';

export const RESET_PEN = '\x1b[0m';

export function moveTo(col: number, row: number): string {
  return `\x1b[${row + 1};${col + 1}H`;
}
