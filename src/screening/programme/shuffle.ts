import { createHash } from 'node:crypto';
import type { Item } from '../../media/lists/list-sources.ts';
import { sourceName } from '../../media/source-name.ts';

/** Gives the items' order in each round. */
export type Shuffle = (round: number) => Item[];

/** MurmurHash3's finaliser, which spreads every bit of its input over the whole result. */
function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

/**
 * The order follows from the seed and the round alone, so the guide can tell it ahead and a restart finds it again.
 * An item that is added does not disturb the order of the rest. No round begins with the item that ended the last.
 */
export function shuffleOf(items: readonly Item[], seed: string): Shuffle {
  const seen = new Map<string, number>();
  const keys = Uint32Array.from(items, ({ source }) => {
    const name = sourceName(source);
    const repeat = seen.get(name) ?? 0;
    seen.set(name, repeat + 1);
    return createHash('sha256').update(`${seed}\n${repeat}\n${name}`).digest().readUInt32BE();
  });
  const draw = (round: number): Item[] => {
    const lots = keys.map((key) => scramble(key ^ scramble(round)));
    const order = [...items.keys()].sort((a, b) => (lots[a] as number) - (lots[b] as number));
    return order.map((index) => items[index] as Item);
  };
  return (round) => {
    // Two items can only take turns. With more, swapping the first two leaves the last where it was drawn.
    if (items.length <= 2) return draw(0);
    const order = draw(round);
    if (order[0] === draw(round - 1).at(-1)) order.unshift(...order.splice(1, 1));
    return order;
  };
}
