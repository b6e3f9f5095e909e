import { SettingsError } from '../config/error.ts';
import { errorMessage, safeText } from '../terminal/safe-text.ts';

export const EXIT = { fine: 0, failed: 1, usage: 2 } as const;

export function messageOf(error: unknown): string {
  return safeText(errorMessage(error));
}

export function statusOf(error: unknown): number {
  return error instanceof SettingsError ? EXIT.usage : EXIT.failed;
}

/** One line on standard error. */
export function complain(text: string): void {
  process.stderr.write(`matinee: ${safeText(text)}\n`);
}
