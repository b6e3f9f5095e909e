// Finds out whether the output of `ssh -t host av` goes to a player or to the terminal. A query is sent on each of the
// two streams, standard output first. A terminal that answers only the second has not seen the first.
import { InputParser } from '../../terminal/input-parser.ts';
import type { SshSession } from './session.ts';

// An ID3v2.4 tag, which a player skips. It holds a private frame, whose data is a query for the cursor's position, then
// an erasure of what a terminal has printed of all this.
//   "ID3" | version (2) | flags (1) | length (4) | "PRIV" | length (4) | flags (2) | owner | 0 | data
const TAGGED_QUERY = Buffer.from('ID3\x04\0\0\0\0\0\x1aPRIV\0\0\0\x10\0\0Matinee\0\x1b[6n\r\x1b[K');
const IDENTITY_QUERY = Buffer.from('\x1b[c');
// A terminal that answers nothing is taken at its word.
const PATIENCE_MS = 1000;

/** It must be asked before anything else is written to the session. */
export function isOutputPiped(session: SshSession): Promise<boolean> {
  return new Promise((resolve) => {
    const parser = new InputParser();
    let sawOutput = false;
    const conclude = (): void => {
      clearTimeout(timer);
      session.off('input', onInput);
      resolve(!sawOutput);
    };
    const onInput = (bytes: Uint8Array): void => {
      for (const { type } of parser.push(bytes)) {
        sawOutput ||= type === 'cursor';
        if (type === 'primary') conclude();
      }
    };
    const timer = setTimeout(conclude, PATIENCE_MS);
    session.on('input', onInput);
    session.writer.write('stdout', [TAGGED_QUERY]);
    session.writer.write('stderr', [IDENTITY_QUERY]);
  });
}
