import type { Worker } from 'node:cluster';
import type { Level, Logger } from 'pino';
import type { Booth } from '../../booth/booth.ts';
import type { Admission, Refusal, Seat } from '../../listeners/admission/seats.ts';
import type { PlaybackCommand, Player } from '../../screening/playback/interface.ts';
import type { CheckCode, Rooms } from '../../screening/room-interface.ts';
import type { FollowViewer } from '../../viewer/phone-pairing.ts';
import type { Demand, DownstreamMessage, DownstreamMethods, UpstreamMessage, UpstreamMethods } from '../messages.ts';
import type { RoomsPublisher } from '../publisher.ts';
import { RemoteRoster } from '../rosters.ts';
import { Rpc, type RpcMessage } from '../rpc.ts';
import type { FrameNotice } from './frame-store.ts';

// Both ends of node:cluster's pipe run the same code, so nothing on it is checked.
export type ToWorker = DownstreamMessage | FrameNotice | RpcMessage;
export type ToPrimary = UpstreamMessage | RpcMessage;

/** What a worker may ask of the primary. It names its own seats and private screenings. */
export interface PrimaryMethods extends UpstreamMethods {
  checkConnection: Admission['checkConnection'];
  admit(seat: number, address: string): Promise<Refusal | undefined>;
  release(seat: number): void;
  openPrivate(id: string, room: string): Promise<void>;
  command(id: string, command: PlaybackCommand): ReturnType<Player['send']>;
  closePrivate(id: string): Promise<void>;
  /** A line as pino writes it. */
  log(line: string): void;
}

/** What the primary does on its workers' behalf. */
export interface PrimaryServices {
  readonly rooms: Rooms;
  readonly admission: Admission;
  readonly checkCode: CheckCode;
  readonly follow: FollowViewer;
  readonly booth: Booth;
  readonly log: Logger;
  /** A worker has taken or given back seats. */
  onSeats(change: number): void;
}

interface WorkerLinkOptions extends PrimaryServices {
  readonly publisher: RoomsPublisher;
  /** Begins the ids of its viewers. */
  readonly prefix: string;
  /** `before` is what the worker wanted until now. */
  onReport(before: readonly Demand[]): void;
}

/**
 * The primary's end of the pipe to one worker, which answers `Methods` beside `DownstreamMethods`. It holds the
 * worker's seats and private screenings, so that they are given back when the worker dies.
 */
export class WorkerLink<Methods> {
  readonly worker: Worker;
  readonly calls: Rpc<Methods & DownstreamMethods>;
  readonly roster: RemoteRoster;
  readonly seats = new Map<number, Seat>();
  demands: readonly Demand[] = [];
  /** The primary's heartbeats since the worker last spoke. */
  silentBeats = 0;
  readonly #options: WorkerLinkOptions;
  readonly #screenings = new Map<string, Player>();
  #closed = false;

  constructor(worker: Worker, options: WorkerLinkOptions) {
    this.worker = worker;
    this.#options = options;
    this.calls = new Rpc((message) => this.send(message), this.#methods);
    this.roster = new RemoteRoster(this.calls as Rpc<DownstreamMethods>);
    worker.on('message', (message: ToPrimary) => {
      this.silentBeats = 0;
      if (message.type === 'call' || message.type === 'reply') return this.calls.receive(message);
      if (message.type !== 'report') return options.publisher.submit(message, options.prefix);
      const before = this.demands;
      this.demands = message.demands;
      this.roster.update(message);
      options.onReport(before);
    });
  }

  send(message: ToWorker): void {
    // A pipe that fails belongs to a worker that is dying, and its exit follows.
    if (this.worker.isConnected()) this.worker.send(message, () => {});
  }

  /** Call it when the worker has gone. */
  async close(): Promise<void> {
    this.#closed = true;
    this.calls.abandon('the worker has gone');
    for (const id of this.seats.keys()) this.#methods.release(id);
    await Promise.allSettled([...this.#screenings.keys()].map(this.#methods.closePrivate));
  }

  readonly #methods: PrimaryMethods = {
    booth: (line) => this.#options.booth.run(line),
    checkCode: (code, address) => this.#options.checkCode(code, address),
    follow: (token, known) => this.#options.follow(token, known),
    checkConnection: (...args) => this.#options.admission.checkConnection(...args),
    admit: async (id, address) => {
      const answer = await this.#options.admission.admit(address);
      if (!('release' in answer)) return answer;
      this.seats.set(id, answer);
      this.#options.onSeats(1);
      if (this.#closed) this.#methods.release(id);
      return undefined;
    },
    release: (id) => {
      this.seats.get(id)?.release();
      if (this.seats.delete(id)) this.#options.onSeats(-1);
    },
    openPrivate: async (id, name) => {
      const room = this.#options.rooms.list().find((each) => each.name === name);
      if (!room) throw new Error(`The room ${name} has closed.`);
      const player = await room.openPrivate();
      if (this.#closed) return player.close();
      this.#screenings.set(id, player);
      // The state goes ahead of the reply, so that the worker never shows an empty one.
      this.#options.publisher.add(id, player.feed).sendSnapshot();
    },
    command: (id, command) =>
      this.#screenings.get(id)?.send(command) ?? Promise.reject(new Error('This screening has closed.')),
    closePrivate: async (id) => {
      const screening = this.#screenings.get(id);
      this.#screenings.delete(id);
      await screening?.close();
    },
    log: (line) => {
      const { level, msg, ...fields }: { level: Level; msg: string } = JSON.parse(line);
      this.#options.log[level]({ worker: this.worker.id, ...fields }, msg);
    },
  };
}
