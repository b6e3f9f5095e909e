/** A place in the house, held until it is released. Releasing twice is harmless. */
export interface Ticket {
  release(): void;
}

/** The reason is fit to show to the person refused; the cause is a label for metrics. */
export interface Refusal {
  readonly cause: 'full' | 'address-full' | 'rate' | 'handshakes' | 'denied' | 'banned' | 'bandwidth' | 'descriptors';
  readonly reason: string;
}

/** Decides who comes in. One serves the whole server, so a worker process reaches it by message. */
export interface BoxOffice {
  /** Asked for each new connection, before any handshake: the lists, the bans and the rate of connections. */
  knock(address: string): Promise<Refusal | undefined>;
  /** Asked when a client wants picture or sound: the caps on viewers and on bandwidth. */
  admit(address: string): Promise<Ticket | Refusal>;
}
