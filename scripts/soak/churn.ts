// The passing crowd, half good and half rough. It is a process of its own, so as not to hold up the measured viewer.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  addressOf,
  FLOODS,
  GOOD,
  ODD_SIZES,
  RESETS,
  type Target,
  WRONG_PROTOCOLS,
} from '../../test/listeners/hostile-clients.ts';

export interface Churn {
  readonly ports: Target['ports'];
  readonly connections: number;
  readonly perSecond: number;
}

const MAX_AT_ONCE = 500;
const good = Object.values(GOOD);
const resets = Object.values(RESETS);
const rough = [...resets, ...resets, ...resets, ...[WRONG_PROTOCOLS, FLOODS, ODD_SIZES].flatMap(Object.values)];

const { ports, connections, perSecond }: Churn = JSON.parse(process.argv[2]);
const calls = new Set<Promise<unknown>>();
const startMs = performance.now();
for (let i = 0; i < connections; i++) {
  await sleep(Math.max(0, startMs + (1000 * i) / perSecond - performance.now()));
  if (calls.size >= MAX_AT_ONCE) await Promise.race(calls);
  const callers = i % 2 ? rough : good;
  const turn = i >> 1;
  const seed = Math.floor(turn / callers.length);
  const call = callers[turn % callers.length]({ ports, from: addressOf(i), seed }).finally(() => calls.delete(call));
  calls.add(call);
}
await Promise.all(calls);
