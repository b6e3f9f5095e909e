import { MediaError } from '../media/error.ts';
import { readTextFile } from '../media/text-file.ts';
import { SettingsError } from './error.ts';
import type { Layer } from './layer.ts';
import { type Layers, resolveSettings, valuesOf } from './resolve.ts';
import type { Settings } from './settings.ts';
import { CONFIG } from './table/server.ts';

const MAX_FILE_BYTES = 2 ** 20;

/** What a command was started with. Loading it again reads the file again. */
export type Invocation = Omit<Layers, 'file'>;

/** The text of a file that a setting names, however it was saved. */
export async function readSettingsFile(path: string): Promise<string> {
  try {
    return (await readTextFile(path, { maxBytes: MAX_FILE_BYTES })).text;
  } catch (error) {
    throw error instanceof MediaError ? new SettingsError(error.message) : error;
  }
}

async function readFileLayers(given: Layer): Promise<Layers['file']> {
  const { config } = valuesOf(CONFIG, given);
  if (config === undefined) return undefined;
  const [{ parseConfig }, text] = await Promise.all([import('./file.ts'), readSettingsFile(config)]);
  return parseConfig(text, config);
}

export async function loadLayers(invocation: Invocation): Promise<Layers> {
  return { ...invocation, file: await readFileLayers(invocation.given) };
}

export async function loadSettings(invocation: Invocation): Promise<Settings> {
  return resolveSettings(await loadLayers(invocation));
}
