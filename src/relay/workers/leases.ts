import type { Admission, Refusal, Seat } from '../../listeners/admission/seats.ts';
import type { PlaybackCommand, PlaybackLevels, Player } from '../../screening/playback/player.ts';
import type { Rooms } from '../../screening/room.ts';
import type { Tap } from '../feed-publisher.ts';
import type { Publisher } from '../rooms-publisher.ts';
import type { Operation } from './protocol.ts';

export interface Lender {
  readonly rooms: Rooms;
  readonly admission: Admission;
  readonly publisher: Publisher;
  /** A worker has taken or given back seats. */
  onSeats(change: number): void;
}

/** The seats and private screenings that one worker holds. They go back to the house when it dies. */
export class Leases {
  readonly #lender: Lender;
  readonly #seats = new Map<number, Seat>();
  readonly #screenings = new Map<string, { readonly player: Player; readonly tap: Tap }>();
  #recalled = false;

  constructor(lender: Lender) {
    this.#lender = lender;
  }

  get seats(): number {
    return this.#seats.size;
  }

  async admit(id: number, address: string): Promise<Refusal | undefined> {
    const answer = await this.#lender.admission.admit(address);
    if (!('release' in answer)) return answer;
    this.#seats.set(id, answer);
    this.#lender.onSeats(1);
    if (this.#recalled) this.release(id);
    return undefined;
  }

  release(id: number): void {
    this.#seats.get(id)?.release();
    if (this.#seats.delete(id)) this.#lender.onSeats(-1);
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
    for (const id of this.#seats.keys()) this.release(id);
    await Promise.allSettled([...this.#screenings.keys()].map((id) => this.closePrivate(id)));
  }
}
