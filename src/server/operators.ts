import { SettingsError } from '../config/error.ts';
import { readSettingsFile } from '../config/load.ts';
import { ListenerError } from '../listeners/error.ts';
import { type Operators, parseOperators } from '../listeners/ssh/authorized-keys.ts';

/** Undefined with no file, which means no remote booth. */
export async function readOperators(file: string | undefined): Promise<Operators | undefined> {
  if (file === undefined) return undefined;
  try {
    return parseOperators((await readSettingsFile(file)).text, file);
  } catch (error) {
    throw error instanceof ListenerError ? new SettingsError(error.message) : error;
  }
}
