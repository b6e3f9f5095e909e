import type { SoundOnlyClient } from '../../listeners/interface.ts';
import type { Roster, ViewerReport } from '../../viewer/roster-interface.ts';
import { SOUND_BYTES_PER_SECOND } from './sound-streams.ts';

const NO_PICTURE = { private: false, cols: 0, rows: 0, fps: 0, lagMs: null, soundOnly: true } as const;

/** Those in this process who have come only for the sound, so that the booth can see and remove them. */
export class ListenerRoster implements Roster {
  readonly #listeners = new Map<string, SoundOnlyClient>();
  #arrivals = 0;

  /** The listener is listed until the returned function is called. */
  add(listener: SoundOnlyClient): () => void {
    const id = String(++this.#arrivals);
    this.#listeners.set(id, listener);
    return () => this.#listeners.delete(id);
  }

  /** They are no part of a room's audience. */
  count(): number {
    return 0;
  }

  async list(): Promise<ViewerReport[]> {
    return [...this.#listeners].map(([id, { room, protocol, address, client }]) => {
      return { id, room, protocol, address, client, ...NO_PICTURE, bytesPerSecond: SOUND_BYTES_PER_SECOND };
    });
  }

  async kick(id: string, reason: string): Promise<boolean> {
    this.#listeners.get(id)?.hangUp(reason);
    return this.#listeners.delete(id);
  }

  async follow(): Promise<null> {
    return null;
  }
}
