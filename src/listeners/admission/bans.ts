import { quoted } from '../../terminal/safe-text.ts';
import { addressKey, isWithin, type Network, parseNetwork } from './ip-address.ts';

export interface Ban {
  /** An IPv4 address or a CIDR network. */
  readonly target: string;
  /** In milliseconds since 1970. Without it, the ban lasts until it is lifted. */
  readonly untilMs?: number | undefined;
}

/** Throws a `RangeError` for a text that is neither an address nor a network. An IPv6 address stands for its /64. */
function parseTarget(text: string): { target: string; network: Network } {
  const network = parseNetwork(addressKey(text) ?? text);
  if (!network) throw new RangeError(`${quoted(text)} is not an address or a network such as 192.0.2.0/24`);
  const [address, bits] = network;
  return { target: address.kind() === 'ipv4' && bits === 32 ? `${address}` : `${address}/${bits}`, network };
}

/** The addresses that the booth has shut out. */
export class Bans {
  readonly #bans = new Map<string, { ban: Ban; network: Network }>();
  readonly #nowMs: () => number;

  constructor(nowMs: () => number = Date.now) {
    this.#nowMs = nowMs;
  }

  /** Those in force. */
  get list(): Ban[] {
    return this.#inForce().map(({ ban }) => ban);
  }

  /** Replaces any earlier ban of the same target, and gives it as it is listed. Throws a `RangeError`. */
  add({ target: text, untilMs }: Ban): Ban {
    const { target, network } = parseTarget(text);
    const ban = untilMs === undefined ? { target } : { target, untilMs };
    this.#bans.set(target, { ban, network });
    return ban;
  }

  /** For bans from a file or an origin. One that cannot be read is passed over. */
  replace(bans: readonly Ban[]): void {
    this.#bans.clear();
    for (const ban of bans) if (parseNetwork(ban.target)) this.add(ban);
  }

  /** False when just this target is not banned, though a wider network may be. Throws a `RangeError`. */
  lift(text: string): boolean {
    this.#inForce();
    return this.#bans.delete(parseTarget(text).target);
  }

  covering(address: string): Ban | undefined {
    return this.#inForce().find(({ network }) => isWithin(address, [network]))?.ban;
  }

  /** Forgets those that have run out. */
  #inForce(): { ban: Ban; network: Network }[] {
    const nowMs = this.#nowMs();
    for (const [target, { ban }] of this.#bans) if ((ban.untilMs ?? Infinity) <= nowMs) this.#bans.delete(target);
    return [...this.#bans.values()];
  }
}
