import fc from 'fast-check';

export const SEEDED = { seed: 1895, numRuns: 400 };

/** Text jumbled from the pieces of a format, and from anything else. */
export function jumble(...pieces: string[]): fc.Arbitrary<string> {
  const piece = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom('\n', ...pieces) },
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  return fc.array(piece, { maxLength: 40, size: 'max' }).map((parts) => parts.join(''));
}
