import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import { addressKey } from './ip-address.ts';

const MAX_REMEMBERED_ADDRESSES = 50_000;

/** An allowance for each address, in bounded memory. */
export class AddressRates {
  // There are two generations, so that forgetting the addresses that have been quiet for longest takes no search.
  #buckets = new Map<string, TokenBucket>();
  #older = new Map<string, TokenBucket>();
  #forgetAtMs = 0;

  bucketOf(address: string, rate: Rate, nowMs: number): TokenBucket {
    if (nowMs >= this.#forgetAtMs || this.#buckets.size >= MAX_REMEMBERED_ADDRESSES) {
      [this.#older, this.#buckets] = [this.#buckets, new Map()];
      this.#forgetAtMs = nowMs + (1000 * rate.burst) / rate.perSecond;
    }
    const key = addressKey(address) ?? address;
    const bucket = this.#buckets.get(key) ?? this.#older.get(key) ?? new TokenBucket();
    this.#buckets.set(key, bucket);
    return bucket;
  }
}
