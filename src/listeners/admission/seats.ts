import { AddressRates } from './address-rates.ts';
import { Bans } from './bans.ts';
import { addressKey, isWithin, type Network, parseNetworks } from './ip-address.ts';

export interface AdmissionLimits {
  readonly maxViewers: number;
  readonly maxPerAddress: number;
  /** New connections from one address. */
  readonly connectionsPerSecond: number;
  /** Addresses and CIDR networks. When there are any, nobody else comes in. */
  readonly allow: readonly string[];
  /** An address in this list is refused even if it is also in `allow`. */
  readonly deny: readonly string[];
}

export const DEFAULT_ADMISSION: AdmissionLimits = {
  maxViewers: 5000,
  maxPerAddress: 16,
  connectionsPerSecond: 10,
  allow: [],
  deny: [],
};

export interface SeatsOptions {
  /** True while there is no bandwidth left for a newcomer. */
  readonly saturated?: () => boolean;
  readonly nowMs?: () => number;
}

// Everyone behind one address may arrive at once, and a browser makes several connections to load the page.
const BURST_SECONDS = 6;
const BURST_PER_SEAT = 2;

const REASONS = {
  full: 'the house is full; please try again later',
  'address-full': 'too many viewers from your address; close one and try again',
  rate: 'too many connections from your address; wait a moment and try again',
  denied: 'this screening is not open to your address',
  banned: 'your address is banned from this screening',
  bandwidth: 'the house is full (no bandwidth is left); please try again later',
} as const;

export const REFUSAL_CAUSES = [
  ...(Object.keys(REASONS) as (keyof typeof REASONS)[]),
  'handshakes',
  'descriptors',
] as const;

function refusal(cause: keyof typeof REASONS): Refusal {
  return { cause, reason: REASONS[cause] };
}

/** Counts the seats, and holds the lists, bans and connection rates, for the whole server. */
export class Seats implements Admission {
  readonly bans = new Bans();
  readonly #saturated: () => boolean;
  readonly #nowMs: () => number;
  readonly #seats = new Map<string, number>();
  readonly #rates = new AddressRates();
  #limits = DEFAULT_ADMISSION;
  #allow: Network[] = [];
  #deny: Network[] = [];
  #viewers = 0;

  constructor(limits: Partial<AdmissionLimits> = {}, options: SeatsOptions = {}) {
    this.#saturated = options.saturated ?? (() => false);
    this.#nowMs = options.nowMs ?? (() => performance.now());
    this.configure(limits);
  }

  /** The number of seats that are taken. */
  get viewers(): number {
    return this.#viewers;
  }

  /** Applies to whoever comes next. Nobody is put out, and bans stay. */
  configure(changes: Partial<AdmissionLimits>): void {
    const limits = { ...this.#limits, ...changes };
    [this.#allow, this.#deny] = [parseNetworks(limits.allow), parseNetworks(limits.deny)];
    this.#limits = limits;
  }

  async checkConnection(address: string, cost = 1, mayBeOperator = false): Promise<Refusal | undefined> {
    const listed = (mayBeOperator ? undefined : this.#checkBans(address)) ?? this.#checkLists(address);
    if (listed) return listed;
    const { connectionsPerSecond: perSecond, maxPerAddress } = this.#limits;
    const rate = { perSecond, burst: Math.max(BURST_SECONDS * perSecond, BURST_PER_SEAT * maxPerAddress) };
    const nowMs = this.#nowMs();
    return this.#rates.bucketOf(address, rate, nowMs).take(cost, rate, nowMs) ? undefined : refusal('rate');
  }

  async admit(address: string): Promise<Seat | Refusal> {
    const key = addressKey(address) ?? address;
    const listed = this.#checkBans(address) ?? this.#checkLists(address);
    if (listed) return listed;
    if (this.#viewers >= this.#limits.maxViewers) return refusal('full');
    if ((this.#seats.get(key) ?? 0) >= this.#limits.maxPerAddress) return refusal('address-full');
    if (this.#saturated()) return refusal('bandwidth');
    this.#count(key, 1);
    let held = true;
    return {
      release: () => {
        if (held) this.#count(key, -1);
        held = false;
      },
    };
  }

  #checkBans(address: string): Refusal | undefined {
    return this.bans.covering(address) && refusal('banned');
  }

  #checkLists(address: string): Refusal | undefined {
    const allowed = this.#allow.length === 0 || isWithin(address, this.#allow);
    return allowed && !isWithin(address, this.#deny) ? undefined : refusal('denied');
  }

  #count(key: string, change: number): void {
    const seats = (this.#seats.get(key) ?? 0) + change;
    if (seats > 0) this.#seats.set(key, seats);
    else this.#seats.delete(key);
    this.#viewers += change;
  }
}

/** A viewer's place, held until it is released. Releasing twice is harmless. */
export interface Seat {
  release(): void;
}

/** The reason is fit to show to the person refused; the cause is a label for metrics. */
export interface Refusal {
  readonly cause: (typeof REFUSAL_CAUSES)[number];
  readonly reason: string;
}

/** Decides who comes in. One serves the whole server, so a worker process reaches it by message. */
export interface Admission {
  /**
   * Asked before any handshake: the lists, the bans and the rate of connections, of which this counts as `cost`. Only a
   * handshake tells an operator, so for one who may be, the bans are left to `admit`.
   */
  checkConnection(address: string, cost?: number, mayBeOperator?: boolean): Promise<Refusal | undefined>;
  /** Asked when a client wants picture or sound: the lists and bans again, and the caps on viewers and on bandwidth. */
  admit(address: string): Promise<Seat | Refusal>;
}
