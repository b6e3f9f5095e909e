#!/usr/bin/env node
import { complain, EXIT, messageOf, statusOf } from './output.ts';
import { runProgram } from './parse-arguments.ts';

// A reader that has had enough, as `head` soon has, is no failure. A server also outlives its log.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE' || error.code === 'EIO' || process.exitCode) return;
  complain(`cannot write the output: ${messageOf(error)}`);
  process.exitCode = EXIT.failed;
});
process.stderr.on('error', () => {});

const status = await runProgram(process.argv.slice(2), process.env).catch((error) => {
  complain(messageOf(error));
  return statusOf(error);
});
process.stdout.write('', () => setImmediate(() => process.exit(status || process.exitCode)));
