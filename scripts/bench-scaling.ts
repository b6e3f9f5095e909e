import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { findProgram } from '../test/support/programs.ts';
import { decodeCard, makeCard } from './bench/card.ts';
import { LOOP_SECONDS } from './bench/measure.ts';
import { report } from './bench/report.ts';
import { scratch } from './bench/server.ts';
import { originTrials, viewerTrials } from './bench-scaling/cost.ts';
import { feedTrials } from './bench-scaling/feed.ts';
import { recoveryTrials } from './bench-scaling/recovery.ts';

const PARTS = { viewers: viewerTrials, origin: originTrials, feed: feedTrials, recovery: recoveryTrials };
const TITLES = { viewers: 'Served by', origin: 'Origin with', feed: 'Quality', recovery: 'Event' };
type Part = keyof typeof PARTS;

const program = new Command('npm run bench:scaling --')
  .description('Measures workers, an origin and its edges from the outside, on loopback.')
  .argument('[clip]', 'any film; with none, a zoom into a fractal')
  .addOption(
    new Option('--only <parts...>', 'the parts to run').choices(Object.keys(PARTS)).default(Object.keys(PARTS)),
  )
  .addOption(new Option('--via <protocol>', "the crowd's protocol").choices(['telnet', 'ssh']).default('telnet'))
  .option('--viewers <count>', 'the size of the crowd', Number, 1000)
  .option('--seconds <count>', 'the length of each measurement', Number, LOOP_SECONDS)
  .option('--cards', 'the clip is a test card already')
  .parse();
const flags = program.opts<{ only: Part[]; via: 'telnet' | 'ssh'; viewers: number; seconds: number; cards?: true }>();
if (!findProgram('nats-server')) program.error('nats-server is not installed');

// npm runs scripts from the package's folder.
const clip = program.args[0] && resolve(process.env.INIT_CWD ?? '.', program.args[0]);
const path = (flags.cards && clip) || join(scratch, 'card.mp4');
if (path !== clip) await makeCard(clip, 0, path);
const card = { name: 'card', path, frames: await decodeCard(path) };

for (const part of flags.only) await report(TITLES[part], PARTS[part]({ ...flags, card }));
