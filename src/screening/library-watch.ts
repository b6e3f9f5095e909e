import { setTimeout as sleep } from 'node:timers/promises';
import type { Item } from '../media/lists/list-sources.ts';
import { type Library, POLL_MS } from '../media/lists/listing-poller.ts';
import type { EngineServices, PlaybackEngine } from './playback/engine.ts';
import { canRelist, hasSpentLeftover } from './playback/relist.ts';
import type { LoadServices } from './programme/load.ts';

/** Keeps a programme in step with its folders and lists until the signal aborts. The disk goes by real time. */
export async function watchLibrary(
  engine: PlaybackEngine,
  { signal, logger, wake }: Pick<EngineServices, 'signal' | 'wake'> & Pick<LoadServices, 'logger'>,
): Promise<void> {
  let latest: { library: Library; items: readonly Item[]; isApplied: boolean } | undefined;
  while (await sleep(POLL_MS, true, { signal, ref: false }).catch(() => false)) {
    const { library, onFailure } = engine.state.programme.options;
    if (library && (await library.poll())) {
      const listing = await library.list(signal).catch(() => undefined);
      listing?.errors.forEach(onFailure);
      latest = listing && { library, items: listing.items, isApplied: false };
    }
    if (!latest || (latest.isApplied && !hasSpentLeftover(engine.state))) continue;

    const { source, film } = engine.state.current;
    const isOutdated = engine.state.mode === 'waiting' && !library?.isUnsettled(source) && (await film.isOutdated?.());
    const before = engine.state.programme;
    // A reload brings a library of its own.
    if (latest.library !== before.options.library) latest = undefined;
    if (!latest || signal.aborted || !canRelist(engine.state)) continue;
    engine.report({ type: 'relisted', items: latest.items, isOutdated: isOutdated === true });
    wake();
    latest.isApplied = true;
    const [old, { listed }] = [new Set(before.listed), engine.state.programme];
    const added = listed.filter((item) => !old.has(item)).length;
    const removed = old.size + added - listed.length;
    if (added + removed > 0) logger.info({ added, removed, items: listed.length }, 'the programme has changed');
  }
}
