import { createHash } from 'node:crypto';

/** The same seed gives the same order, and what is added to the list does not disturb the order of the rest. */
export function shuffled<T>(items: readonly T[], seed: string, name: (item: T) => string): T[] {
  const seen = new Map<string, number>();
  const drawn = items.map((item) => {
    const repeat = seen.get(name(item)) ?? 0;
    seen.set(name(item), repeat + 1);
    const hash = createHash('sha256').update(`${seed}\n${repeat}\n${name(item)}`);
    return { item, lot: hash.digest().readUIntBE(0, 6) };
  });
  return drawn.sort((a, b) => a.lot - b.lot).map(({ item }) => item);
}
