import { writeFileSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { byteTrials } from './bytes.ts';
import { decodeCard, makeCard } from './card.ts';
import { crowdTrials } from './crowds.ts';
import { linkTrials } from './links.ts';
import type { Card } from './measure.ts';
import { type Point, plot } from './plot.ts';
import { report } from './report.ts';
import { scratch } from './server.ts';

const PARTS = ['bytes', 'links', 'crowds'];

const program = new Command('npm run bench --')
  .description('Measures Matinee from the outside, on loopback. Links and crowds are tried on the last clip.')
  .argument('[clips...]', 'any films; with none, a zoom into a fractal')
  .addOption(new Option('--only <parts...>', 'the parts to run').choices(PARTS).default(PARTS))
  .option('--from <seconds>', 'where in each clip its ten seconds start', Number, 0)
  .option('--cards', 'the clips are test cards already')
  .option('--plot <file.svg>', 'also draw fidelity against bytes')
  .parse();
const flags = program.opts<{ only: string[]; from: number; cards?: boolean; plot?: string }>();

// npm runs scripts from the package's folder.
const typed = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);

async function cardOf(clip: string | undefined): Promise<Card> {
  const name = clip ? parse(clip).name : 'fractal';
  const ready = flags.cards && clip;
  const path = ready ? clip : join(scratch, 'card.mp4');
  try {
    console.error(`Preparing ${name}…`);
    if (!ready) await makeCard(clip, flags.from, path);
    return { name, path, frames: await decodeCard(path) };
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: Buffer };
    return program.error(`${clip ?? name}: no test card can be made of it: ${stderr?.toString().trim() || message}`);
  }
}

const clips = program.args.length > 0 ? program.args.map(typed) : [undefined];
const points: Point[] = [];
for (const [index, clip] of clips.entries()) {
  const card = await cardOf(clip);
  const last = index === clips.length - 1;
  if (flags.only.includes('bytes')) await report(`Player (${card.name})`, byteTrials(card, points));
  if (flags.only.includes('links') && last) await report(`Link (${card.name})`, linkTrials(card));
  if (flags.only.includes('crowds') && last) await report(`Crowd (${card.name})`, crowdTrials(card));
}
if (flags.plot) writeFileSync(typed(flags.plot), plot(points));
