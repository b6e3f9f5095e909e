import type { Worker } from 'node:cluster';
import type { Level, Logger } from 'pino';
import type { Booth } from '../../booth/booth.ts';
import type { Admission, Refusal, Seat } from '../../listeners/admission/seats.ts';
import type { PlaybackCommand, Player } from '../../screening/playback/player.ts';
import type { Rooms } from '../../screening/room.ts';
import type { Demand, DownstreamMethods } from '../messages.ts';
import type { RoomsPublisher } from '../rooms-publisher.ts';
import { RemoteRoster } from '../rosters.ts';
import { Rpc } from '../rpc.ts';
import type { PrimaryMethods, ToPrimary, ToWorker } from './protocol.ts';

/** What the primary does on its workers' behalf. */
export interface PrimaryServices {
  readonly rooms: Rooms;
  readonly admission: Admission;
  readonly booth: Booth;
  readonly log: Logger;
  /** A worker has taken or given back seats. */
  onSeats(change: number): void;
}

interface WorkerLinkOptions extends PrimaryServices {
  readonly publisher: RoomsPublisher;
  /** `before` is what the worker wanted until now. */
  onReport(before: readonly Demand[]): void;
}

/** The primary's end of the pipe to one worker, which answers `Methods` beside `DownstreamMethods`. */
export class WorkerLink<Methods> {
  readonly worker: Worker;
  readonly calls: Rpc<Methods & DownstreamMethods>;
  readonly roster: RemoteRoster;
  readonly leases: Leases;
  demands: readonly Demand[] = [];
  /** The primary's heartbeats since the worker last spoke. */
  silentBeats = 0;

  constructor(worker: Worker, options: WorkerLinkOptions) {
    const leases = new Leases(options);
    const methods: PrimaryMethods = {
      booth: (line) => options.booth.run(line),
      checkConnection: (address) => options.admission.checkConnection(address),
      admit: (seat, address) => leases.admit(seat, address),
      release: (seat) => leases.release(seat),
      openPrivate: (id, room) => leases.openPrivate(id, room),
      command: (id, command) => leases.command(id, command),
      closePrivate: (id) => leases.closePrivate(id),
      log(line) {
        const { level, msg, ...fields }: { level: Level; msg: string } = JSON.parse(line);
        options.log[level]({ worker: worker.id, ...fields }, msg);
      },
    };
    this.worker = worker;
    this.leases = leases;
    this.calls = new Rpc((message) => this.send(message), methods);
    this.roster = new RemoteRoster(this.calls as Rpc<DownstreamMethods>);
    worker.on('message', (message: ToPrimary) => {
      this.silentBeats = 0;
      if (message.type === 'call' || message.type === 'reply') return this.calls.receive(message);
      if (message.type !== 'report') return options.publisher.submit(message);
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
    this.calls.abandon('the worker has gone');
    await this.leases.close();
  }
}

/** The seats and private screenings that one worker holds. They are given back when it dies. */
class Leases {
  readonly #options: WorkerLinkOptions;
  readonly #seats = new Map<number, Seat>();
  readonly #screenings = new Map<string, Player>();
  #closed = false;

  constructor(options: WorkerLinkOptions) {
    this.#options = options;
  }

  get seats(): number {
    return this.#seats.size;
  }

  async admit(id: number, address: string): Promise<Refusal | undefined> {
    const answer = await this.#options.admission.admit(address);
    if (!('release' in answer)) return answer;
    this.#seats.set(id, answer);
    this.#options.onSeats(1);
    if (this.#closed) this.release(id);
    return undefined;
  }

  release(id: number): void {
    this.#seats.get(id)?.release();
    if (this.#seats.delete(id)) this.#options.onSeats(-1);
  }

  async openPrivate(id: string, name: string): Promise<void> {
    const room = this.#options.rooms.list().find((each) => each.name === name);
    if (!room) throw new Error(`The room ${name} has closed.`);
    const player = await room.openPrivate();
    if (this.#closed) return player.close();
    this.#screenings.set(id, player);
    // The state goes ahead of the reply, so that the worker never shows an empty one.
    this.#options.publisher.add(id, player.feed).sendSnapshot();
  }

  async command(id: string, command: PlaybackCommand): ReturnType<Player['send']> {
    const screening = this.#screenings.get(id);
    if (!screening) throw new Error('This screening has closed.');
    return screening.send(command);
  }

  async closePrivate(id: string): Promise<void> {
    const screening = this.#screenings.get(id);
    this.#screenings.delete(id);
    await screening?.close();
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const id of this.#seats.keys()) this.release(id);
    await Promise.allSettled([...this.#screenings.keys()].map((id) => this.closePrivate(id)));
  }
}
