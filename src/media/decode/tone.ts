import type { Video } from '../inspect/video.ts';

// Linear light is held in 16 bits, of which the full range is ten times the white of a sheet of paper (ITU-R BT.2408).
const HEADROOM = 10;
const PAPER_WHITE_NITS = 203;
// Light below this share of white is left as it is; the rest bends towards white and never clips.
const KNEE = 0.5;
const DISPLAY_GAMMA = 2.4;
const BT2020_TO_BT709 =
  'rr=1.6605:rg=-0.5876:rb=-0.0728:gr=-0.1246:gg=1.1329:gb=-0.0083:br=-0.0182:bg=-0.1006:bb=1.1187';

/** From a signal in register 0 to nits, by ITU-R BT.2100. HLG is shown as on a display of 1,000 nits. */
const NITS = {
  pq: 'st(1,pow(ld(0),1/78.84375));10000*pow(max(ld(1)-0.8359375,0)/(18.8515625-18.6875*ld(1)),1/0.1593017578)',
  hlg: '1000*pow(if(lt(ld(0),0.5),ld(0)*ld(0)/3,(exp((ld(0)-0.55991073)/0.17883277)+0.28466892)/12),1.2)',
};

/** A filter that maps each channel from 0..1, found in register 0, to 0..1. */
export function curve(expression: string): string {
  const channel = `'st(0,val/maxval);maxval*min(1,(${expression}))+0.5'`;
  return `lutrgb=r=${channel}:g=${channel}:b=${channel}`;
}

/**
 * Filters from 16-bit BT.2020 RGB to what an ordinary screen shows. They are look-up tables and a matrix, because
 * many builds of ffmpeg lack zscale, which its tonemap filter depends on.
 */
export function toneFilters(transfer: NonNullable<Video['wide']>): string[] {
  const gamut = `colorchannelmixer=${BT2020_TO_BT709}`;
  if (transfer === 'sdr') return [curve(`pow(ld(0),${DISPLAY_GAMMA})`), gamut, curve(`pow(ld(0),1/${DISPLAY_GAMMA})`)];
  const over = `max(ld(0)*${HEADROOM}-${KNEE},0)`;
  const bent = `min(ld(0)*${HEADROOM},${KNEE})+${1 - KNEE}*${over}/(${over}+${1 - KNEE})`;
  return [curve(`(${NITS[transfer]})/${HEADROOM * PAPER_WHITE_NITS}`), gamut, curve(`pow(${bent},1/${DISPLAY_GAMMA})`)];
}
