// The fixed palettes, and which of their colours, alone or mixed by a shade glyph, come nearest to a tone.

import { COLORS_16, COLORS_256 } from './canvas';
import { blend, channel, dot, error, luma, times, toneOfWord, wordOfTone } from './color';
import { ink, shadeFor } from './glyphs';
import { allocate } from './memory';

// Themes change the first sixteen colours, so 256-colour mode leaves them out and 16-colour mode assumes VGA's.
const VGA = memory.data<u32>([
  0x000000, 0xaa0000, 0x00aa00, 0xaa5500, 0x0000aa, 0xaa00aa, 0x00aaaa, 0xaaaaaa, 0x555555, 0xff5555, 0x55ff55,
  0xffff55, 0x5555ff, 0xff55ff, 0x55ffff, 0xffffff,
]);
// The Linux console and BBS terminals have no bright backgrounds.
const VGA_BACKGROUNDS: u32 = 8;
export const FIRST_CUBE: u32 = 16;
export const FIRST_GREY: u32 = 232;

// How much of a shade glyph's speckle the eye sees. Mono has nothing else to draw with.
const GRAIN_256: f32 = 0.015;
const GRAIN_16: f32 = 0.06;
// Most fonts leave a gap around a shade, which shows as a stripe unless its two colours are about as bright.
const STRIPE_WEIGHT: f32 = 0.5;

// The 256 colours have fine greys but coarse hues, so the nearest to a brown is olive or maroon. The eye forgives a
// colour that is too pale, but not a stray tint: one of another hue, or over `MOST_SATURATION` times as strong.
const STRAY_TINT_WEIGHT: f32 = 4;
const MOST_SATURATION: f32 = 1.3;
// A stray tint counts half in a colour whose own tint has this strength, squared.
const VIVID_TINT: f32 = 2000;
// Eyes and mouths are told by their brightness, which a better hue must not flatten.
const LUMA_WEIGHT: f32 = 1.5;

// Mixes are sought among this many of the nearest colours.
const SHORTLIST: u32 = 28;

/** Palette indexes for one small cube of RGB. It has not been worked out yet while its mix is of one colour. */
@unmanaged
export class Match {
  fg: u8;
  bg: u8;
  mixFg: u8;
  mixBg: u8;
}

const MATCH_BITS: u32 = 6;
const MATCH_TABLE_BYTES: usize = 4 << (3 * MATCH_BITS);
const matchTables = memory.data(8);
const words = memory.data(4 * 256);
const tones = memory.data(16 * 256, 16);
const shortlist = memory.data(8 * SHORTLIST);

function cubeLevel(step: u32): u32 {
  return step === 0 ? 0 : 55 + 40 * step;
}

function rgbAt(index: u32): u32 {
  if (index < FIRST_CUBE) return load<u32>(VGA + 4 * index);
  if (index >= FIRST_GREY) return (8 + 10 * (index - FIRST_GREY)) * 0x010101;
  const steps = index - FIRST_CUBE;
  return (cubeLevel(steps / 36) << 16) | (cubeLevel((steps / 6) % 6) << 8) | cubeLevel(steps % 6);
}

for (let index: u32 = 0; index < 256; index++) {
  store<u32>(words + 4 * index, (index << 24) | rgbAt(index));
  v128.store(tones + 16 * index, toneOfWord(rgbAt(index)));
}

export function wordAt(index: u32): u32 {
  return load<u32>(words + 4 * index);
}

function toneAt(index: u32): v128 {
  return v128.load(tones + 16 * index);
}

/** As `toneOfWord`, and quicker for a palette colour. */
export function toneOfPen(word: u32): v128 {
  return word >> 24 ? toneAt(word >> 24) : toneOfWord(word);
}

/** The error that the speckle of a shade glyph counts as. */
export function grain(colors: u32, fg: v128, bg: v128, share: f32): f32 {
  if (colors !== COLORS_256) return colors === COLORS_16 ? GRAIN_16 * share * (1 - share) * error(fg, bg) : 0;
  const step = luma(f32x4.sub(fg, bg));
  return share * (1 - share) * (GRAIN_256 * error(fg, bg) + STRIPE_WEIGHT * step * step);
}

/** What a tone costs in 256 colours beyond its error, for standing out from its neighbours as a blotch. */
export function blotch(wanted: v128, shown: v128): f32 {
  const wantedTint = f32x4.replace_lane(wanted, 0, 0);
  const shownTint = f32x4.replace_lane(shown, 0, 0);
  const strength = dot(wantedTint, wantedTint);
  const saturation = dot(shownTint, wantedTint) / (strength + 1);
  const forgiven = select<f32>(
    MOST_SATURATION,
    select<f32>(saturation, 0, saturation > 0),
    saturation > MOST_SATURATION,
  );
  const stray = error(shownTint, times(wantedTint, forgiven));
  const step = luma(f32x4.sub(wanted, shown));
  return (STRAY_TINT_WEIGHT * VIVID_TINT * stray) / (VIVID_TINT + strength) + LUMA_WEIGHT * step * step;
}

/** The share of foreground that brings a mix nearest to a tone. */
export function shareFor(tone: v128, fg: v128, bg: v128): f32 {
  const span = f32x4.sub(fg, bg);
  return dot(f32x4.sub(tone, bg), span) / (dot(span, span) + 1);
}

/** Keeps the nearest colours in order, each as its error's bits above its index, so that they sort as integers. */
function fillShortlist(tone: v128, first: u32, end: u32): void {
  memory.fill(shortlist, 255, 8 * SHORTLIST);
  for (let index = first; index < end; index++) {
    let entry = (u64(reinterpret<u32>(error(tone, toneAt(index)))) << 32) | index;
    if (entry > load<u64>(shortlist + 8 * (SHORTLIST - 1))) continue;
    for (let at = shortlist; at < shortlist + 8 * SHORTLIST; at += 8) {
      const held = load<u64>(at);
      store<u64>(at, min(held, entry));
      entry = max(held, entry);
    }
  }
}

function shortlisted(rank: u32): u8 {
  return load<u8>(shortlist + 8 * rank);
}

function fillMatch(match: Match, colors: u32, tone: v128): void {
  const vga = colors === COLORS_16;
  const listed = vga ? FIRST_CUBE : SHORTLIST;
  fillShortlist(tone, vga ? 0 : FIRST_CUBE, vga ? FIRST_CUBE : 256);
  let bestAlone = f32.MAX_VALUE;
  let bestMix = f32.MAX_VALUE;
  // Furthest first, so that the nearest colours win a tie.
  for (let rank = i32(listed) - 1; rank >= 0; rank--) {
    const bgIndex = shortlisted(rank);
    if (vga && bgIndex >= VGA_BACKGROUNDS) continue;
    const bg = toneAt(bgIndex);
    const alone = error(tone, bg) + (vga ? 0 : blotch(tone, bg));
    if (alone <= bestAlone) {
      bestAlone = alone;
      match.bg = bgIndex;
    }
    for (let other: u32 = 0; other < listed; other++) {
      if (other === rank) continue;
      const fg = toneAt(shortlisted(other));
      const share = ink(shadeFor(shareFor(tone, fg, bg), vga));
      const mix = blend(bg, fg, share);
      let cost = error(tone, mix) + grain(colors, fg, bg, share);
      if (cost <= bestMix && !vga) cost += blotch(tone, mix);
      if (cost > bestMix) continue;
      bestMix = cost;
      match.mixFg = shortlisted(other);
      match.mixBg = bgIndex;
    }
  }
  match.fg = vga ? shortlisted(0) : match.bg;
}

/** For 256 or 16 colours. Each match is worked out when first needed: a film uses few of them. */
export function matchFor(colors: u32, tone: v128): Match {
  const slot = matchTables + 4 * (colors - COLORS_256);
  if (!load<usize>(slot)) store<usize>(slot, allocate(MATCH_TABLE_BYTES));
  const rgb = wordOfTone(tone);
  const drop = 8 - MATCH_BITS;
  const red = channel(rgb, 16) >> drop;
  const green = channel(rgb, 8) >> drop;
  const key = (((red << MATCH_BITS) | green) << MATCH_BITS) | (channel(rgb, 0) >> drop);
  const match = changetype<Match>(load<usize>(slot) + 4 * key);
  if (match.mixFg === match.mixBg) fillMatch(match, colors, toneOfWord((rgb & 0xfcfcfc) | 0x010101));
  return match;
}
