import { closest, distance } from 'fastest-levenshtein';

const SLIP_EDITS = 2;

/** The name most like a mistaken one. A name that holds the mistaken one whole wins: `port` is nearer `ssh-port` than `start`. */
export function nearest(mistaken: string, names: readonly string[]): string {
  const word = mistaken.toLowerCase().replaceAll('_', '-');
  const best = closest(word, names);
  const holding = names.filter((name) => name.includes(word));
  return distance(word, best) > 1 && holding.length > 0 ? closest(word, holding) : best;
}

/** Whether one name looks like a slip of the fingers for the other. */
export function isSlip(mistaken: string, name: string): boolean {
  return distance(mistaken, name) <= SLIP_EDITS;
}
