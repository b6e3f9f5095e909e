// What a truecolor choice costs when the output is deflated. Glyphs and moves shrink in much the same proportion as
// colours, so the search keeps its prices. But a colour's length no longer matters, only how often its digits recur.
import { channel, error, toneOfWord } from './color';

// A colour costs least when its channels are multiples of 10. These are the surcharges for multiples of 5, and for
// any value, in the search's bytes: about a third of a deflated byte each.
const FIVES_BYTES: f32 = 2.5;
const EXACT_BYTES: f32 = 11;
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

function roundChannel(word: u32, shift: u32, step: u32): u32 {
  return min<u32>(255, ((channel(word, shift) + step / 2) / step) * step) << shift;
}

function roundWord(word: u32, step: u32): u32 {
  return roundChannel(word, 0, step) | roundChannel(word, 8, step) | roundChannel(word, 16, step);
}

/** The word with the least `error + perByte * bytes` for a tone whose nearest word is `exact`. */
export function wordForDeflate(tone: v128, exact: u32, perByte: f32): u32 {
  const fives = roundWord(exact, 5);
  const tens = roundWord(exact, 10);
  const exactCost = error(tone, toneOfWord(exact)) + perByte * EXACT_BYTES;
  const fivesCost = error(tone, toneOfWord(fives)) + perByte * FIVES_BYTES;
  if (error(tone, toneOfWord(tens)) < min(exactCost, fivesCost)) return tens;
  return fivesCost < exactCost ? fives : exact;
}
