// What a truecolor choice costs when the output is deflated. Glyphs and moves shrink in much the same proportion as
// colours, so the search keeps its prices. But a colour's length no longer matters, only how often its digits recur.

// A colour costs least when its channels are multiples of 10. These are the surcharges for multiples of 5, and for
// any value, in the search's bytes: about a third of a deflated byte each.
export const FIVES_BYTES: f32 = 2.5;
export const EXACT_BYTES: f32 = 11;
// Rounding adds error that the search does not foresee. A lambda this much lower brings the quality back.
const ROUNDING_ALLOWANCE: f32 = 0.92;

/** Whether the frame being painted will be deflated. */
export let compressed = false;

export function setCompressed(value: bool): void {
  compressed = value;
}

export function lambdaBeforeRounding(lambda: f32): f32 {
  return compressed ? ROUNDING_ALLOWANCE * lambda : lambda;
}
