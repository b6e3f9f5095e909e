import type { Admission, Refusal, Seat } from '../../listeners/admission/seats.ts';
import { Seats } from '../../listeners/admission/seats.ts';

/** An edge's own box office, behind the bans of its origin. They last as long as they do there. */
export class BannedFirst implements Admission {
  readonly #own: Admission;
  #bans = new Seats();

  constructor(own: Admission) {
    this.#own = own;
  }

  setBans(targets: readonly string[]): void {
    this.#bans = new Seats();
    for (const target of targets) this.#bans.ban(target);
  }

  checkConnection(address: string): Promise<Refusal | undefined> {
    return this.#officeFor(address).checkConnection(address);
  }

  admit(address: string): Promise<Seat | Refusal> {
    return this.#officeFor(address).admit(address);
  }

  #officeFor(address: string): Admission {
    return this.#bans.isBanned(address) ? this.#bans : this.#own;
  }
}
