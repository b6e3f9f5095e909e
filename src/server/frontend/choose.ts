import type { Settings } from '../../config/settings.ts';
import type { MakeFront } from './interface.ts';

/** The front of house that these settings ask for. A primary never loads the listeners, nor a lone process the cluster. */
export async function frontFor({ workers }: Settings): Promise<MakeFront> {
  const Front =
    workers > 1 ? (await import('./workers.ts')).WorkersFront : (await import('./in-process.ts')).LocalFront;
  return (options) => new Front(options);
}
