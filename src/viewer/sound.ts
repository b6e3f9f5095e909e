import type { Feed } from '../screening/feed.ts';
import { STALL_TIMEOUT_MS } from './stall.ts';

/** A one-way stream to a listener. */
export interface SoundSink {
  /** Bytes accepted by `write` that the socket has not yet taken. */
  readonly queuedBytes: number;
  /** Aborts when the listener has gone. */
  readonly signal: AbortSignal;
  write(bytes: Uint8Array): void;
}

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

/** Sends a room's sound to one listener, for as long as they take it. */
export function streamSound(feed: Feed, sink: SoundSink, options: SoundOptions = {}): Promise<SoundEnding> {
  const { signal, now = (): number => performance.now() } = options;
  if (sink.signal.aborted) return Promise.resolve('gone');
  if (signal?.aborted) return Promise.resolve('ended');

  return new Promise((resolve) => {
    let sentAt = now();
    const stopListening = feed.listen((mp3) => {
      if (sink.queuedBytes <= MAX_QUEUED_BYTES) {
        sentAt = now();
        sink.write(mp3);
      } else if (now() - sentAt >= STALL_TIMEOUT_MS) {
        end('stalled');
      }
    });
    const onGone = (): void => end('gone');
    const onEnded = (): void => end('ended');
    function end(ending: SoundEnding): void {
      stopListening();
      sink.signal.removeEventListener('abort', onGone);
      signal?.removeEventListener('abort', onEnded);
      resolve(ending);
    }
    sink.signal.addEventListener('abort', onGone);
    signal?.addEventListener('abort', onEnded);
  });
}
