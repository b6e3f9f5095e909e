import type { Feed } from '../screening/feed.ts';
import type { Outlet } from '../terminal/connection.ts';
import { STALL_TIMEOUT_MS } from '../terminal/connection.ts';

export interface SoundOptions {
  /** Ends the stream from our side. */
  readonly signal?: AbortSignal;
  /** A monotonic clock, in milliseconds. */
  readonly now?: () => number;
}

/** After `stalled` the caller should cut the listener off. */
export type SoundEnding = 'gone' | 'stalled' | 'ended';

// About half a second of sound. A listener further behind misses what comes meanwhile, and so catches up.
const MAX_QUEUED_BYTES = 8192;
// The kernel and the network can hold minutes more, which only receipts reveal. This allows a round trip of a second.
const MAX_UNCONFIRMED_BYTES = 24_576;
const BYTES_PER_MARK = 8192;

/** Sends a chunk unless the listener is behind, and tells whether it did. */
function pacedWriter(outlet: Outlet): (mp3: Uint8Array) => boolean {
  let unmarkedBytes = 0;
  let unconfirmedBytes = 0;
  return (mp3) => {
    if (outlet.queuedBytes > MAX_QUEUED_BYTES || unconfirmedBytes + unmarkedBytes > MAX_UNCONFIRMED_BYTES) return false;
    outlet.write(mp3);
    if (outlet.mark) unmarkedBytes += mp3.length;
    if (unmarkedBytes < BYTES_PER_MARK) return true;
    const marked = unmarkedBytes;
    unmarkedBytes = 0;
    unconfirmedBytes += marked;
    outlet.mark?.(() => {
      unconfirmedBytes -= marked;
    });
    return true;
  };
}

/** Sends a room's sound to one listener, for as long as they take it and the room is open. */
export function streamSound(feed: Feed, outlet: Outlet, options: SoundOptions = {}): Promise<SoundEnding> {
  const { signal, now = (): number => performance.now() } = options;
  if (outlet.signal.aborted) return Promise.resolve('gone');
  if (signal?.aborted || feed.closed.aborted) return Promise.resolve('ended');

  return new Promise((resolve) => {
    const send = pacedWriter(outlet);
    let sentAt = now();
    const stopListening = feed.listen((mp3) => {
      if (send(mp3)) sentAt = now();
      else if (now() - sentAt >= STALL_TIMEOUT_MS) end('stalled');
    });
    const endings = [
      [outlet.signal, () => end('gone')],
      [feed.closed, () => end('ended')],
      [signal, () => end('ended')],
    ] as const;
    function end(ending: SoundEnding): void {
      stopListening();
      for (const [cause, listener] of endings) cause?.removeEventListener('abort', listener);
      resolve(ending);
    }
    for (const [cause, listener] of endings) cause?.addEventListener('abort', listener);
  });
}
