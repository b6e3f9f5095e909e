#!/usr/bin/env node
import { SettingsError } from '../config/setting.ts';
import { errorMessage } from '../terminal/safe-text.ts';
import { complain, EXIT } from './output.ts';
import { runProgram } from './run-command.ts';

// A reader that has had enough, as `head` soon has, is no failure. A server also outlives its log.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE' || error.code === 'EIO' || process.exitCode) return;
  complain(`cannot write the output: ${errorMessage(error)}`);
  process.exitCode = EXIT.failed;
});
process.stderr.on('error', () => {});

const status = await runProgram(process.argv.slice(2), process.env).catch((error) => {
  complain(errorMessage(error));
  return error instanceof SettingsError ? EXIT.usage : EXIT.failed;
});
process.stdout.write('', () => setImmediate(() => process.exit(status || process.exitCode)));
