import { join, parse, resolve } from 'node:path';
import { decodeCard, makeCard } from './card.ts';
import type { Card } from './measure.ts';
import { scratch } from './server.ts';

/** A path as it was typed. npm runs scripts from the package's folder. */
export function typedPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? '.', path);
}

/** The test card for a clip on the command line; with `cards`, the clip is one already. Exits if there can be none. */
export async function cardOf(clip: string | undefined, { cards = false, from = 0 }): Promise<Card> {
  const name = clip ? parse(clip).name : 'fractal';
  const source = clip && typedPath(clip);
  const path = (cards && source) || join(scratch, 'card.mp4');
  try {
    console.error(`Preparing ${name}…`);
    if (path !== source) await makeCard(source, from, path);
    return { name, path, frames: await decodeCard(path) };
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: Buffer };
    console.error(`${clip ?? name}: no test card can be made of it: ${stderr?.toString().trim() || message}`);
    return process.exit(1);
  }
}
