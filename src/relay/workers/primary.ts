import type { Worker } from 'node:cluster';
import type { Logger } from 'pino';
import type { Booth } from '../../booth/booth.ts';
import { errorMessage } from '../../terminal/safe-text.ts';
import type { Roster } from '../../viewer/roster.ts';
import type { PictureSink } from '../feed-publisher.ts';
import { type Bulletin, type Demand, HEARTBEAT_MS, wants } from '../messages.ts';
import { Publisher } from '../rooms-publisher.ts';
import type { JointRoster } from '../rosters.ts';
import { FrameStore } from './frame-store.ts';
import type { Lender } from './leases.ts';
import { WorkerLink } from './link-to-worker.ts';
import type { FrameNotice } from './protocol.ts';

// A worker that has said nothing for this long is hung. Its viewers are better off coming in again.
const HUNG_MS = 30_000;

export interface PrimaryOptions extends Omit<Lender, 'publisher'> {
  readonly booth: Booth;
  readonly log: Logger;
  /** Is given each worker's viewers. */
  readonly roster: JointRoster;
  /** The whole server's, which viewers are told of. */
  readonly audience: Pick<Roster, 'count'>;
}

/** Carries the rooms, the box office and the booth to worker processes. `Upstream` is the other end. */
export class Primary<Methods> {
  readonly store = new FrameStore();
  readonly #options: PrimaryOptions;
  readonly #publisher: Publisher;
  readonly #links = new Set<WorkerLink<Methods>>();
  readonly #lastFrames = new Map<string, FrameNotice>();
  readonly #heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);

  constructor(options: PrimaryOptions) {
    this.#options = options;
    this.#publisher = new Publisher(options.rooms, options.audience, {
      send: (bulletin) => this.#send(bulletin),
      openPicture: (feed) => this.#openPicture(feed),
    });
  }

  get links(): readonly WorkerLink<Methods>[] {
    return [...this.#links];
  }

  /** Serves a worker that is listening to its channel, until it exits. */
  adopt(worker: Worker): WorkerLink<Methods> {
    const prefix = `w${worker.id}-`;
    const onReport = (before: readonly Demand[]): void => {
      // A paused room sends no next frame.
      for (const [feed, notice] of this.#lastFrames) {
        if (wants(link.demands, feed, 'picture') && !wants(before, feed, 'picture')) link.send(notice);
      }
      this.#gatherDemands();
    };
    const link = new WorkerLink<Methods>(worker, { ...this.#options, publisher: this.#publisher, onReport });
    this.#links.add(link);
    this.#options.roster.add(prefix, link.roster);
    worker.once('exit', () => {
      this.#links.delete(link);
      this.#options.roster.remove(prefix);
      this.#gatherDemands();
      void link.close();
    });
    this.#publisher.refresh();
    return link;
  }

  close(): void {
    clearInterval(this.#heartbeat);
    this.#publisher.close();
    this.store.close();
  }

  #beat(): void {
    this.#publisher.refresh();
    for (const link of this.#links) {
      if (++link.silence * HEARTBEAT_MS !== HUNG_MS) continue;
      this.#options.log.error({ worker: link.worker.id }, 'a worker has hung');
      link.worker.process.kill('SIGKILL');
    }
  }

  #gatherDemands(): void {
    this.#publisher.setDemands(this.links.flatMap(({ demands }) => demands));
  }

  #send(bulletin: Bulletin): void {
    for (const link of this.#links) {
      if (bulletin.type !== 'sound' || wants(link.demands, bulletin.feed, 'sound')) link.send(bulletin);
    }
  }

  #openPicture(feed: string): PictureSink {
    const shelf = this.store.takeShelf();
    return {
      show: (frame) => {
        try {
          const notice: FrameNotice = { type: 'frame', feed, ...shelf.put(frame) };
          this.#lastFrames.set(feed, notice);
          for (const link of this.#links) if (wants(link.demands, feed, 'picture')) link.send(notice);
        } catch (error) {
          this.#options.log.error({ cause: errorMessage(error) }, 'a frame could not be shared with the workers');
        }
      },
      close: () => {
        this.#lastFrames.delete(feed);
        shelf.free();
      },
    };
  }
}
