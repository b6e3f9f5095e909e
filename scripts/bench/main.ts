import { writeFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { byteTrials } from './bytes.ts';
import { chatTrials } from './chat.ts';
import { cardOf, typedPath } from './clip.ts';
import { crowdTrials } from './crowds.ts';
import { glyphTrials } from './glyphs.ts';
import { linkTrials } from './links.ts';
import { type Point, plot } from './plot.ts';
import { report } from './report.ts';
import { BROWSER_CASES } from './sync/browsers.ts';
import { PLAYER_CASES } from './sync/players.ts';
import { syncTrials } from './sync/trial.ts';

const PARTS = ['bytes', 'glyphs', 'links', 'crowds', 'chat', 'sync'];

const program = new Command('npm run bench --')
  .description('Measures Matinee from the outside, on loopback. Links and crowds are tried on the last clip.')
  .argument('[clips...]', 'any films; with none, a zoom into a fractal')
  .addOption(new Option('--only <parts...>', 'the parts to run').choices(PARTS).default(PARTS))
  .option('--from <seconds>', 'where in each clip its ten seconds start', Number, 0)
  .option('--cards', 'the clips are test cards already')
  .option('--minutes <count>', 'how long two trials of sync play on', Number, 0)
  .option('--case <words>', 'only the trials of sync that have this in their names', '')
  .option('--plot <file.svg>', 'also draw fidelity against bytes')
  .option('--update <file.md>', 'also put each table in place of the one there with the same first heading')
  .parse();
const flags = program.opts<{
  only: string[];
  from: number;
  minutes: number;
  case: string;
  cards?: boolean;
  plot?: string;
  update?: string;
}>();
const page = flags.update && typedPath(flags.update);

const needsClip = flags.only.some((part) => part !== 'sync');
const clips = program.args.length > 0 || !needsClip ? program.args : [undefined];
const points: Point[] = [];
for (const [index, clip] of clips.entries()) {
  const card = await cardOf(clip, flags);
  const last = index === clips.length - 1;
  if (flags.only.includes('bytes')) await report(`Player (${card.name})`, byteTrials(card, points), page);
  if (flags.only.includes('glyphs')) await report(`Glyphs (${card.name})`, glyphTrials(card), page);
  if (flags.only.includes('links') && last) await report(`Link (${card.name})`, linkTrials(card), page);
  if (flags.only.includes('crowds') && last) await report(`Crowd (${card.name})`, crowdTrials(card), page);
  if (flags.only.includes('chat') && last) await report(`Chat (${card.name})`, chatTrials(card), page);
}
if (flags.only.includes('sync')) {
  const cases = [...PLAYER_CASES, ...BROWSER_CASES].filter(({ name }) => name.includes(flags.case));
  await report('Beep after flash, ms', await syncTrials(cases, flags.minutes));
}
if (flags.plot) writeFileSync(typedPath(flags.plot), plot(points));
