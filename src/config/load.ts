import { MediaError } from '../media/error.ts';
import { type DecodedText, readTextFile } from '../media/text-file.ts';
import { type Layers, resolveSettings, valuesOf } from './resolve.ts';
import { SettingsError } from './setting.ts';
import type { Settings } from './settings.ts';
import { BASICS } from './table/server.ts';

const MAX_FILE_BYTES = 2 ** 20;

/** What a command was started with. Loading it again reads the file again. */
export type Invocation = Omit<Layers, 'file'>;

/** The text of a file that a setting names, however it was saved. */
export async function readSettingsFile(path: string): Promise<DecodedText> {
  try {
    return await readTextFile(path, { maxBytes: MAX_FILE_BYTES });
  } catch (error) {
    throw error instanceof MediaError ? new SettingsError(error.message) : error;
  }
}

/** TOML is Unicode. A few words are too little to guess a code page from, and a wrong guess would change a path. */
function unicodeText({ text, encoding }: DecodedText, file: string): string {
  const doubtful = encoding.startsWith('utf') ? /\ufffd/ : /[^\0-\x7f]/;
  const index = text.split('\n').findIndex((line) => doubtful.test(line) && !/^\s*#/.test(line));
  if (index >= 0) throw new SettingsError(`${file}:${index + 1}: this line is not UTF-8; save the file as UTF-8`);
  return text;
}

export async function loadLayers(invocation: Invocation): Promise<Layers> {
  const { config } = valuesOf(BASICS, invocation.given);
  if (config === undefined) return invocation;
  const [{ parseConfig }, decoded] = await Promise.all([import('./toml-file.ts'), readSettingsFile(config)]);
  return { ...invocation, file: parseConfig(unicodeText(decoded, config), config) };
}

export async function loadSettings(invocation: Invocation): Promise<Settings> {
  return resolveSettings(await loadLayers(invocation));
}
