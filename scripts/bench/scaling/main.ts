import { Command, Option } from 'commander';
import { findProgram } from '../../../test/support/programs.ts';
import { cardOf } from '../clip.ts';
import { LOOP_SECONDS } from '../measure.ts';
import { report } from '../report.ts';
import { originTrials, viewerTrials } from './cost.ts';
import { feedTrials } from './feed.ts';
import { recoveryTrials } from './recovery.ts';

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

const card = await cardOf(program.args[0], flags);
for (const part of flags.only) await report(TITLES[part], PARTS[part]({ ...flags, card }));
