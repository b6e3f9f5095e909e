import { generate } from 'lean-qr';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import type { StyledLine, StyledSpan } from './styled-text.ts';

/** A QR code as plain data: a text for each row, with `#` for a dark module. */
export type QrCode = readonly string[];

// In modules. The standard asks for a light margin of four, but scanners manage with two.
const MARGINS = [4, 3, 2];

export function qrCodeOf(text: string): QrCode {
  const code = generate(text);
  const steps = Array.from({ length: code.size }, (_, i) => i);
  return steps.map((y) => steps.map((x) => (code.get(x, y) ? '#' : ' ')).join(''));
}

/**
 * Draws the code in black on white, whatever the terminal's theme. It is undefined if it does not fit. A cell of one
 * colour is a space, so that a font whose blocks leave gaps cannot cut through it.
 */
export function drawQrCode(code: QrCode, area: Size, { charset }: Capabilities): StyledLine[] | undefined {
  const halves = charset === 'utf8' || charset === 'cp437';
  const [modulesPerRow, colsPerModule] = halves ? [2, 1] : [1, 2];
  const room = Math.min(area.rows * modulesPerRow, area.cols / colsPerModule);
  const margin = MARGINS.find((each) => code.length + 2 * each <= room);
  if (margin === undefined) return undefined;

  const side = code.length + 2 * margin;
  const isDark = (x: number, y: number): boolean => code[y - margin]?.[x - margin] === '#';
  return Array.from({ length: Math.ceil(side / modulesPerRow) }, (_, row) => {
    const spans: [...StyledSpan][] = [];
    for (let x = 0; x < side; x++) {
      const [top, bottom] = [isDark(x, row * modulesPerRow), isDark(x, (row + 1) * modulesPerRow - 1)];
      const tone = top ? 'white-on-black' : 'black-on-white';
      const text = top === bottom ? ' '.repeat(colsPerModule) : '▄';
      const last = spans.at(-1);
      if (last?.[0] === tone) last[1] += text;
      else spans.push([tone, text]);
    }
    return spans;
  });
}
