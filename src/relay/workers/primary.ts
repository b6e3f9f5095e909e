import type { Worker } from 'node:cluster';
import { errorMessage } from '../../terminal/safe-text.ts';
import type { Roster } from '../../viewer/roster-interface.ts';
import { type Demand, type DownstreamMessage, HEARTBEAT_MS, wants } from '../messages.ts';
import { type PictureSink, RoomsPublisher } from '../publisher.ts';
import type { JointRoster } from '../rosters.ts';
import { type FrameNotice, FrameStore } from './frame-store.ts';
import { type PrimaryServices, WorkerLink } from './link-to-worker.ts';

// A worker that has said nothing for this long is hung. Its viewers are better off coming in again.
const HUNG_MS = 30_000;

export interface PrimaryOptions extends PrimaryServices {
  /** Each worker's viewers are added to it. */
  readonly roster: JointRoster;
  /** Counts the whole server's viewers, edges included. */
  readonly audience: Pick<Roster, 'count'>;
}

/** Carries the rooms, admission and the booth to worker processes. `PrimaryLink` is the other end. */
export class Primary<Methods> {
  readonly store = new FrameStore();
  readonly #options: PrimaryOptions;
  readonly #publisher: RoomsPublisher;
  readonly #links = new Set<WorkerLink<Methods>>();
  readonly #lastFrames = new Map<string, FrameNotice>();
  readonly #heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);

  constructor(options: PrimaryOptions) {
    this.#options = options;
    this.#publisher = new RoomsPublisher(options.rooms, options.audience, {
      send: (message) => this.#send(message),
      openPicture: (feed) => this.#openPicture(feed),
    });
  }

  get links(): readonly WorkerLink<Methods>[] {
    return [...this.#links];
  }

  /** Serves a worker that is listening for messages, until it exits. */
  adopt(worker: Worker): WorkerLink<Methods> {
    const prefix = `w${worker.id}-`;
    const onReport = (before: readonly Demand[]): void => {
      // A paused room sends no next frame.
      for (const [feed, notice] of this.#lastFrames) {
        if (wants(link.demands, feed, 'picture') && !wants(before, feed, 'picture')) link.send(notice);
      }
      this.#gatherDemands();
    };
    const link = new WorkerLink<Methods>(worker, { ...this.#options, publisher: this.#publisher, prefix, onReport });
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
      if (++link.silentBeats * HEARTBEAT_MS !== HUNG_MS) continue;
      this.#options.log.error({ worker: link.worker.id }, 'a worker has hung');
      link.worker.process.kill('SIGKILL');
    }
  }

  #gatherDemands(): void {
    this.#publisher.setDemands(this.links.flatMap(({ demands }) => demands));
  }

  #send(message: DownstreamMessage): void {
    for (const link of this.#links) {
      if (message.type !== 'sound' || wants(link.demands, message.feed, 'sound')) link.send(message);
    }
  }

  #openPicture(feed: string): PictureSink {
    const ring = this.store.allocateRing();
    return {
      show: (frame) => {
        try {
          const notice: FrameNotice = { type: 'frame', feed, ...ring.put(frame) };
          this.#lastFrames.set(feed, notice);
          for (const link of this.#links) if (wants(link.demands, feed, 'picture')) link.send(notice);
        } catch (error) {
          this.#options.log.error({ cause: errorMessage(error) }, 'a frame could not be shared with the workers');
        }
      },
      close: () => {
        this.#lastFrames.delete(feed);
        ring.free();
      },
    };
  }
}
