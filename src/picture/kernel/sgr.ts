// Writes numbers and colours. Each writer takes the place to write at, and returns the place after.
import { COLORS_16, MONO } from './canvas';
import { BLACK, channel } from './color';

/** A pen whose colour is unknown: palette colour 255 is not black, so this is no colour's word. */
export const NO_PEN: u32 = 0xff000000;

/** A jump is three bytes over one cell, and four over more. */
export const JUMP_BYTES: f32 = 3;

// Text is written up to four bytes at a time, lowest byte first.
const CSI: u32 = 0x5b1b;
const ZERO: u32 = 0x30;
const SEMICOLON: u32 = 0x3b;
const M: u32 = 0x6d;

export function put(at: usize, text: u32, length: u32): usize {
  store<u32>(at, text);
  return at + length;
}

function digits(value: u32): u32 {
  return 1 + u32(value >= 10) + u32(value >= 100);
}

/** Below 1000. */
function putNumber(at: usize, value: u32): usize {
  const text = (ZERO + value / 100) | ((ZERO + ((value / 10) % 10)) << 8) | ((ZERO + (value % 10)) << 16);
  return put(at, text >> (8 * (3 - digits(value))), digits(value));
}

function putParameter(at: usize, value: u32): usize {
  return put(putNumber(at, value), SEMICOLON, 1);
}

/** A control sequence with one parameter, which is left out when it is 1. */
export function putControl(at: usize, count: u32, final: u32): usize {
  const next = put(at, CSI, 2);
  return put(count === 1 ? next : putNumber(next, count), final, 1);
}

/** The length of the sequence that sets this colour alone, with 256 colours or more. */
export function colorBytes(word: u32): u32 {
  if (word >> 24) return 8 + digits(word >> 24);
  return 10 + digits(channel(word, 16)) + digits(channel(word, 8)) + digits(channel(word, 0));
}

/** `base` is 30 for the foreground and 40 for the background. */
function putColor(at: usize, colors: u32, base: u32, word: u32): usize {
  const index = word >> 24;
  if (colors === COLORS_16) return putParameter(at, index < 8 ? base + index : base + 52 + index);
  const next = putParameter(at, base + 8);
  if (index) return putParameter(putParameter(next, 5), index);
  const red = putParameter(putParameter(next, 2), channel(word, 16));
  return putParameter(putParameter(red, channel(word, 8)), channel(word, 0));
}

/** Sets the colours that are not NO_PEN. Mono has only a background, by reverse video. */
export function putPens(at: usize, colors: u32, fg: u32, bg: u32): usize {
  if (colors === MONO) return bg === NO_PEN ? at : putControl(at, bg === BLACK ? 0 : 7, M);
  let next = put(at, CSI, 2);
  if (fg !== NO_PEN) next = putColor(next, colors, 30, fg);
  if (bg !== NO_PEN) next = putColor(next, colors, 40, bg);
  return put(next - 1, M, 1);
}
