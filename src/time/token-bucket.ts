export interface Rate {
  readonly perSecond: number;
  /** The most that can be saved up. */
  readonly burst: number;
}

/** An allowance that refills at a steady rate. It starts full. */
export class TokenBucket {
  #spent = 0;
  #atMs = 0;

  /** Negative while the bucket is in debt. */
  available(rate: Rate, nowMs: number): number {
    this.#spent = Math.max(0, this.#spent - ((nowMs - this.#atMs) * rate.perSecond) / 1000);
    this.#atMs = nowMs;
    return rate.burst - this.#spent;
  }

  /** Spends the tokens whether they are there or not. */
  spend(tokens: number): void {
    this.#spent += tokens;
  }

  /** Spends the tokens only if they are all there. */
  take(tokens: number, rate: Rate, nowMs: number): boolean {
    if (this.available(rate, nowMs) < tokens) return false;
    this.spend(tokens);
    return true;
  }
}
