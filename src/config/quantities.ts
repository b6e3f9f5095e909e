import { expected, type Kind, kind, type Range } from './kinds.ts';

const BITS_PER_BYTE = 8;
const PREFIXES = ['', 'k', 'm', 'g', 't'];
const SECONDS_PER_UNIT: Readonly<Record<string, number>> = { ms: 0.001, '': 1, s: 1, m: 60, min: 60, h: 3600 };

function scaled(digits: string, prefix: string, binary: string): number {
  return Number(digits) * (binary ? 1024 : 1000) ** PREFIXES.indexOf(prefix.toLowerCase());
}

/** Bytes a second. Links are sold in bits, so only a capital B means bytes. */
export const bandwidth: Kind<number> = kind('RATE', (text) => {
  const [, digits = '', prefix = '', binary = '', unit = ''] =
    /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i?))?(b|bits?|bytes?)?(?:\/s|ps)?$/i.exec(text.trim()) ?? [];
  const inBytes = unit === 'B' || /^byte/i.test(unit);
  const rate = Math.round(scaled(digits, prefix, binary) / (inBytes ? 1 : BITS_PER_BYTE));
  if (!(rate >= 1000)) throw expected('a rate of 8kbit or more, such as 100Mbit or 12MB/s', text);
  return rate;
});

/** Bytes. A bare number is in megabytes. */
export function memory(leastMegabytes: number): Kind<number> {
  return kind('SIZE', (text) => {
    const [, digits = 'NaN', prefix = 'm', binary = ''] =
      /^(\d+(?:\.\d+)?)\s*(?:([kmg])(i?)b?)?$/i.exec(text.trim()) ?? [];
    const bytes = Math.round(scaled(digits, prefix, binary));
    if (!(bytes >= leastMegabytes * 1e6)) throw expected(`a size of ${leastMegabytes}MB or more, such as 256MB`, text);
    return bytes;
  });
}

/** Seconds. */
export function duration({ min, max }: Range): Kind<number> {
  return kind('SECONDS', (text) => {
    const [, digits, unit = ''] = /^(\d+(?:\.\d+)?)\s*(ms|s|m|min|h)?$/.exec(text.trim().toLowerCase()) ?? [];
    const seconds = Number(digits) * (SECONDS_PER_UNIT[unit] ?? 0);
    if (!(seconds >= min && seconds <= max)) throw expected(`${min} to ${max} seconds, as in 10, 2.5s or 5m`, text);
    return seconds;
  });
}
