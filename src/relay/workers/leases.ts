import type { Admission, Refusal, Seat } from '../../listeners/admission/seats.ts';
import type { PlaybackCommand, PlaybackLevels, Player } from '../../screening/playback/player.ts';
import type { Rooms } from '../../screening/room.ts';
import type { Publisher } from '../publisher.ts';
import type { Tap } from '../tap.ts';
import type { Operation } from './protocol.ts';

export interface Lender {
  readonly rooms: Rooms;
  readonly boxOffice: Admission;
  readonly publisher: Publisher;
  /** A worker has taken or given back tickets. */
  onTickets(change: number): void;
}

/** The tickets and private screenings that one worker holds. They go back to the house when it dies. */
export class Leases {
  readonly #lender: Lender;
  readonly #tickets = new Map<number, Seat>();
  readonly #screenings = new Map<string, { readonly player: Player; readonly tap: Tap }>();
  #recalled = false;

  constructor(lender: Lender) {
    this.#lender = lender;
  }

  get tickets(): number {
    return this.#tickets.size;
  }

  async admit(id: number, address: string): Promise<Refusal | undefined> {
    const answer = await this.#lender.boxOffice.admit(address);
    if (!('release' in answer)) return answer;
    this.#tickets.set(id, answer);
    this.#lender.onTickets(1);
    if (this.#recalled) this.release(id);
    return undefined;
  }

  release(id: number): void {
    this.#tickets.get(id)?.release();
    if (this.#tickets.delete(id)) this.#lender.onTickets(-1);
  }

  async openPrivate(id: string, name: string): Promise<void> {
    const room = this.#lender.rooms.list().find((each) => each.name === name);
    if (!room) throw new Error(`The room ${name} has closed.`);
    const player = await room.openPrivate();
    if (this.#recalled) return player.close();
    this.#screenings.set(id, { player, tap: this.#lender.publisher.offer(id, player) });
  }

  async operate(id: string, operation: Operation, args: readonly unknown[]): Promise<void> {
    const screening = this.#screenings.get(id);
    if (!screening) return;
    const { transport } = screening.player;
    await Reflect.apply(transport[operation], transport, args);
    screening.tap.sendState();
  }

  async command(id: string, command: PlaybackCommand): Promise<PlaybackLevels> {
    const screening = this.#screenings.get(id);
    if (!screening) throw new Error('This screening has closed.');
    return screening.player.send(command);
  }

  async closePrivate(id: string): Promise<void> {
    const screening = this.#screenings.get(id);
    this.#screenings.delete(id);
    this.#lender.publisher.withdraw(id);
    await screening?.player.close();
  }

  async recall(): Promise<void> {
    this.#recalled = true;
    for (const id of this.#tickets.keys()) this.release(id);
    await Promise.allSettled([...this.#screenings.keys()].map((id) => this.closePrivate(id)));
  }
}
