import { safeText } from '../terminal/safe-text.ts';

const SLOWEST = 1 / 4;
const FASTEST = 4;
const SPEED = /^([+-]?\d*\.?\d+)(?:\/(\d+))?[x×]?$/i;
const FORMS = 'use 1/4 to 4, such as 1/3, 0.5 or 2, with - in front for reverse';

function isSpeed(speed: number): boolean {
  return Math.abs(speed) >= SLOWEST && Math.abs(speed) <= FASTEST;
}

/** Reads `2`, `1.5x`, `1/3` or `-1`. Throws a `RangeError` for anything else, or beyond 1/4 to 4. */
export function parseSpeed(text: string): number {
  const [, top, bottom = '1'] = (text.length <= 40 && SPEED.exec(text.trim())) || [];
  const speed = Number(top) / Number(bottom);
  if (!isSpeed(speed)) throw new RangeError(`"${safeText(text)}" is not a speed: ${FORMS}`);
  return speed;
}

export function checkSpeed(speed: number): void {
  if (!isSpeed(speed)) throw new RangeError(`${speed} is not a speed: ${FORMS}`);
}

const STEPS = [SLOWEST, 1 / 3, 1 / 2, 3 / 4, 1, 1.25, 1.5, 2, 3, FASTEST];

/** The speed that one press of "faster" or "slower" gives. It keeps its direction, and stops at either end. */
export function nextSpeed(speed: number, direction: 1 | -1): number {
  const size = Math.abs(speed);
  const next = direction > 0 ? STEPS.find((each) => each > size) : STEPS.findLast((each) => each < size);
  return (next ?? size) * Math.sign(speed);
}
