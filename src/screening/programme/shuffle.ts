import type { Item } from '../../media/lists/list-sources.ts';
import { sourceName } from '../../media/source-name.ts';

export interface Shuffle {
  readonly seed: string;
  order(round: number): readonly Item[];
}

/** MurmurHash3's finaliser, which spreads every bit of its input over the whole result. */
function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

function hashOf(text: string, salt: number): number {
  let hash = salt;
  for (let index = 0; index < text.length; index++) hash = scramble(hash + text.charCodeAt(index));
  return hash;
}

/**
 * The order follows from the seed and the round alone, so the guide can tell it ahead and a restart finds it again.
 * An item that is added does not disturb the order of the rest. No round begins with the item that ended the last.
 */
export function shuffleOf(items: readonly Item[], seed: string): Shuffle {
  const salt = hashOf(seed, 1);
  const seen = new Map<string, number>();
  const keys = Uint32Array.from(items, ({ source }) => {
    const name = sourceName(source);
    const repeat = seen.get(name) ?? 0;
    seen.set(name, repeat + 1);
    return hashOf(name, scramble(salt + repeat));
  });
  const draw = (round: number): Item[] => {
    const lots = keys.map((key) => scramble(key ^ scramble(round)));
    const order = [...items.keys()].sort((a, b) => (lots[a] as number) - (lots[b] as number));
    return order.map((index) => items[index] as Item);
  };
  const order = (round: number): Item[] => {
    // Two items can only take turns. With more, swapping the first two leaves the last where it was drawn.
    if (items.length <= 2) return draw(0);
    const drawn = draw(round);
    if (drawn[0] === draw(round - 1).at(-1)) drawn.unshift(...drawn.splice(1, 1));
    return drawn;
  };
  return { seed, order };
}

/** The shuffle of other items. In the round that is on, those that stay keep their order, so none plays twice. */
export function withNewItems(before: Shuffle, items: readonly Item[], round: number): Shuffle {
  const fresh = shuffleOf(items, before.seed);
  const wanted = new Set(items);
  const staying = new Set(before.order(round).filter((item) => wanted.has(item)));
  const next = staying.values();
  return withOrder(
    fresh,
    round,
    fresh.order(round).map((item) => (staying.has(item) ? (next.next().value as Item) : item)),
  );
}

function withOrder(shuffle: Shuffle, round: number, order: readonly Item[]): Shuffle {
  return { ...shuffle, order: (each) => (each === round ? order : shuffle.order(each)) };
}
