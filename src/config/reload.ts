import { isDeepStrictEqual } from 'node:util';
import { nameOf, type Setting } from './setting.ts';
import { SERVER_ROWS, type Settings } from './settings.ts';

/** The new settings, but with the old values of those that only a restart can change; and the names of these. */
export function afterReload(old: Settings, wanted: Settings): { settings: Settings; waiting: string[] } {
  const kept = Object.entries<Setting>(SERVER_ROWS)
    .filter(([, { needsRestart }]) => needsRestart)
    .map(([key]) => key as keyof Settings)
    .filter((key) => !isDeepStrictEqual(old[key], wanted[key]));
  return {
    settings: { ...wanted, ...Object.fromEntries(kept.map((key) => [key, old[key]])) },
    waiting: kept.map(nameOf),
  };
}
