import type { ValueType } from './value-types.ts';

/** One row of the table. Its key there is its name in camel case: `sshPort` is `--ssh-port` and `MATINEE_SSH_PORT`. */
export interface Setting<T = unknown> {
  readonly type: ValueType<T>;
  /** As a host would write it. Without one, the setting is unset or an empty list. */
  readonly default?: string;
  readonly help: string;
  /** For the example file, where the default would teach nothing. */
  readonly example?: string | readonly string[];
  /** A reload cannot change it. */
  readonly needsRestart?: true;
  /** Its value is never printed. */
  readonly secret?: true;
}

export type Rows = Readonly<Record<string, Setting>>;

export type ValuesOf<R extends Rows> = { readonly [Key in keyof R]: ReturnType<R[Key]['type']['parse']> };

/** The name of a flag, and of a key in the file. */
export function nameOf(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function variableOf(key: string): string {
  return `MATINEE_${nameOf(key).toUpperCase().replaceAll('-', '_')}`;
}

/** Wrong usage or settings. The message is one line: where the mistake is, and what to write instead. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';
}
