export const QUALITIES = ['low', 'good', 'best'] as const;
export type Quality = (typeof QUALITIES)[number];

/** The squared error that a byte must remove to be worth sending. */
export const LAMBDA: Readonly<Record<Quality, number>> = { low: 220, good: 42, best: 7 };
