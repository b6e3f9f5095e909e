import { SettingsError } from '../config/setting.ts';
import { MediaError } from '../media/error.ts';
import { errorMessage, safeText } from '../terminal/safe-text.ts';

export const EXIT = { fine: 0, failed: 1, usage: 2 } as const;

const MAX_LABEL_COLS = 24;
// JSON escapes the C0 controls, but leaves these for a terminal to obey.
const UNSAFE_IN_JSON = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** The lines must be safe already. */
export function print(lines: readonly string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

/** Two columns of safe text. */
export function labelled(rows: Readonly<Record<string, string>>): string[] {
  const width = Math.min(MAX_LABEL_COLS, Math.max(...Object.keys(rows).map((label) => label.length)));
  return Object.entries(rows).map(([label, text]) => safeText(`${label.padEnd(width)}  ${text}`));
}

/** JSON that keeps every character, and is safe on a terminal. Its strings and lists are valid TOML too. */
export function safeJson(value: unknown, indent?: number): string {
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, undefined, indent).replace(UNSAFE_IN_JSON, escaped);
}

export function printJson(value: unknown): void {
  print([safeJson(value, 2)]);
}

/** A failure as `--json` reports it. */
export function errorReport(error: unknown): { kind: string; message: string } {
  const kind = error instanceof MediaError ? error.kind : error instanceof SettingsError ? 'settings' : 'failed';
  return { kind, message: safeText(errorMessage(error)) };
}

/** One line on standard error. */
export function complain(text: string): void {
  process.stderr.write(`matinee: ${safeText(text)}\n`);
}
