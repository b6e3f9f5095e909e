import { randomUUID } from 'node:crypto';
import { type Logger, pino } from 'pino';
import type { Booth } from '../../booth/booth.ts';
import type { Admission } from '../../listeners/admission/seats.ts';
import { FramePair } from '../../media/frame.ts';
import type { Player } from '../../screening/playback/interface.ts';
import type { CheckCode } from '../../screening/room-interface.ts';
import type { FollowViewer } from '../../viewer/phone-pairing.ts';
import type { Roster } from '../../viewer/roster-interface.ts';
import { type DownstreamMethods, HEARTBEAT_MS } from '../messages.ts';
import type { RemoteFeed } from '../remote-feed.ts';
import { RemoteRooms, remoteBooth } from '../remote-rooms.ts';
import { Rpc } from '../rpc.ts';
import { FRAME_STORE_FD, type FrameNotice, readSlot } from './frame-store.ts';
import type { PrimaryMethods, ToPrimary, ToWorker } from './link-to-worker.ts';

export interface PrimaryLinkOptions {
  /** This worker's own viewers. */
  readonly roster: () => Roster;
  /** What it answers beside `DownstreamMethods`. */
  readonly methods: object;
}

function send(message: ToPrimary): void {
  // A pipe that fails belongs to a primary that has died, and `disconnect` follows.
  process.send?.(message, undefined, undefined, () => {});
}

/** The primary, as a worker process sees it. */
export class PrimaryLink {
  readonly rooms: RemoteRooms;
  readonly booth: Booth;
  readonly admission: Admission;
  /** Writes to the primary's log, so that one budget and one format cover the whole server. */
  readonly log: Logger;
  readonly #roster: () => Roster;
  readonly #calls: Rpc<PrimaryMethods>;
  readonly #dueFrames = new Map<string, FrameNotice>();
  readonly #memory = new WeakMap<RemoteFeed, FramePair>();
  #seats = 0;

  constructor({ roster, methods }: PrimaryLinkOptions) {
    const own: DownstreamMethods = {
      viewers: () => roster().list(),
      kick: (id, reason) => roster().kick(id, reason),
      follow: (token, known) => roster().follow(token, known),
    };
    const calls = new Rpc<PrimaryMethods>(send, { ...methods, ...own });
    this.#roster = roster;
    this.#calls = calls;
    this.booth = remoteBooth(calls);
    this.admission = {
      checkConnection: (...args) => calls.call('checkConnection', args),
      admit: async (address) => {
        const id = ++this.#seats;
        return (await calls.call('admit', [id, address])) ?? { release: () => void calls.call('release', [id]) };
      },
    };
    this.log = pino(
      { base: undefined, timestamp: false, formatters: { level: (level) => ({ level }) } },
      { write: (line) => void calls.call('log', [line]) },
    );
    this.rooms = new RemoteRooms({
      log: this.log,
      submit: send,
      onDemand: this.#report,
      openPrivate: (room) => this.#openPrivate(room),
    });
  }

  readonly checkCode: CheckCode = (code, address) => this.#calls.call('checkCode', [code, address]);

  readonly follow: FollowViewer = (token, known) => this.#calls.call('follow', [token, known]);

  /** The first report tells the primary that this worker is listening. */
  connect(): void {
    process.on('message', (message: ToWorker) => {
      if (message.type === 'frame') this.#noteFrame(message);
      else if (message.type === 'call' || message.type === 'reply') this.#calls.receive(message);
      else this.rooms.receive(message);
    });
    setInterval(this.#report, HEARTBEAT_MS);
    this.#report();
  }

  readonly #report = (): void => send(this.rooms.report(this.#roster()));

  /** A private screening runs in the primary, which has the media. */
  async #openPrivate(room: string): Promise<Player> {
    const id = randomUUID();
    const { feed, release } = this.rooms.holdFeed(id);
    const close = (): Promise<void> => {
      release();
      return this.#calls.call('closePrivate', [id]);
    };
    await this.#calls.call('openPrivate', [id, room]).catch((error) => close().then(() => Promise.reject(error)));
    return { id, feed, close, send: (command) => this.#calls.call('command', [id, command]) };
  }

  /** Waits for the rest of what the pipe holds, so that a worker that is behind shows only the newest frame. */
  #noteFrame(notice: FrameNotice): void {
    if (this.#dueFrames.size === 0) setImmediate(() => this.#showFrames());
    this.#dueFrames.set(notice.feed, notice);
  }

  #showFrames(): void {
    const notices = [...this.#dueFrames.values()];
    this.#dueFrames.clear();
    for (const notice of notices) {
      const feed = this.rooms.feed(notice.feed);
      if (!feed) continue;
      const pair = this.#memory.get(feed) ?? new FramePair();
      this.#memory.set(feed, pair);
      const frame = pair.spare(notice.width, notice.height);
      if (!readSlot(FRAME_STORE_FD, notice, frame.rgb)) continue;
      pair.swap();
      feed.show(frame);
    }
  }
}
