import type { PairedViewer, ViewerScreening } from '../../listeners/interface.ts';
import type { HeldFeed } from '../../relay/remote-rooms.ts';
import type { SoundSink } from '../../terminal/connection.ts';
import type { Audience } from '../../viewer/audience.ts';
import type { Whereabouts } from '../../viewer/phone-pairing.ts';
import type { SoundSource } from '../../viewer/sound/stream.ts';
import type { FrontendParts } from './interface.ts';
import type { SoundStreams } from './sound-streams.ts';

export interface PhoneParts extends Pick<FrontendParts, 'rooms' | 'follow' | 'holdFeed'> {
  readonly viewers: Pick<Audience, 'privateFeed'>;
  readonly sound: Pick<SoundStreams, 'stream'>;
}

/** Resolves to undefined if no viewer has the token. The viewer is followed until `gone` aborts. */
export async function pairPhone(
  token: string,
  gone: AbortSignal,
  parts: PhoneParts,
): Promise<PairedViewer | undefined> {
  const found = await parts.follow(token, null);
  return found ? new FollowedViewer(token, found, gone, parts) : undefined;
}

/** A viewer in any process, as the process of their phone knows them. The token stands in for a room's code. */
class FollowedViewer implements PairedViewer, SoundSource {
  readonly ended: PairedViewer['ended'];
  readonly closed: AbortSignal;
  readonly #parts: PhoneParts;
  #where: Whereabouts;
  #held: HeldFeed | undefined;

  constructor(token: string, where: Whereabouts, gone: AbortSignal, parts: PhoneParts) {
    const closing = new AbortController();
    this.closed = closing.signal;
    this.#parts = parts;
    this.#where = where;
    this.#held = this.#feedAt(where);
    this.ended = this.#follow(token, gone).finally(() => {
      closing.abort();
      this.#held?.release();
    });
  }

  get feed(): SoundSource['feed'] {
    return this.#held?.feed;
  }

  get pictureLagMs(): number | undefined {
    return this.#where.lagMs ?? undefined;
  }

  get offsetMs(): number {
    return this.#where.offsetMs;
  }

  screening(): ViewerScreening | undefined {
    const { room, screening } = this.#where;
    return room !== null && this.feed ? { room, private: screening !== null, status: this.feed.status() } : undefined;
  }

  streamSound(sink: SoundSink): Promise<unknown> {
    return this.#parts.sound.stream(this, sink);
  }

  async #follow(token: string, gone: AbortSignal): PairedViewer['ended'] {
    while (!gone.aborted) {
      const where = await this.#parts.follow(token, this.#where);
      if (!where) break;
      if (where.pairing !== this.#where.pairing) return 'replaced';
      const before = this.#held;
      this.#where = where;
      this.#held = this.#feedAt(where);
      // This comes last, so that a feed which is still wanted is not dropped.
      before?.release();
    }
    return 'left';
  }

  /** A private screening is not carried to edges, so a phone that has reached one has no feed meanwhile. */
  #feedAt({ id, room, screening }: Whereabouts): HeldFeed | undefined {
    const { rooms, viewers, holdFeed } = this.#parts;
    if (screening && holdFeed) return holdFeed(screening);
    const feed = screening === null ? rooms.list().find(({ name }) => name === room)?.feed : viewers.privateFeed(id);
    return feed && { feed, release() {} };
  }
}
