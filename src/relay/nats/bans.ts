import type { BoxOffice, Refusal, Ticket } from '../../listeners/box-office.ts';
import { MainBoxOffice } from '../../listeners/main-box-office.ts';

/** An edge's own box office, behind the bans of its origin. They last as long as they do there. */
export class BannedFirst implements BoxOffice {
  readonly #own: BoxOffice;
  #bans = new MainBoxOffice();

  constructor(own: BoxOffice) {
    this.#own = own;
  }

  setBans(targets: readonly string[]): void {
    this.#bans = new MainBoxOffice();
    for (const target of targets) this.#bans.ban(target);
  }

  knock(address: string): Promise<Refusal | undefined> {
    return this.#officeFor(address).knock(address);
  }

  admit(address: string): Promise<Ticket | Refusal> {
    return this.#officeFor(address).admit(address);
  }

  #officeFor(address: string): BoxOffice {
    return this.#bans.isBanned(address) ? this.#bans : this.#own;
  }
}
