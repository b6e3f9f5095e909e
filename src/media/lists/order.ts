let collator: Intl.Collator | undefined;

/** Orders file names as people do: `2` before `10`, whatever the letter case, and `film.mp4` before `film 2.mp4`. */
export function naturalOrder(a: string, b: string): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  const stem = (name: string): string => name.replace(/\.[a-z]\w{1,4}$/i, '');
  return collator.compare(stem(a), stem(b)) || collator.compare(a, b);
}
