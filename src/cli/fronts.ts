import type { Settings } from '../config/settings.ts';
import type { MakeFront } from './front.ts';
import { LocalFront } from './local-front.ts';

/** The front of house that these settings ask for. */
export async function frontFor(_settings: Settings): Promise<MakeFront> {
  return (options) => new LocalFront(options);
}
