import type { Booth, BoothResult } from '../booth/booth.ts';
import { errorMessage, safeText } from '../terminal/safe-text.ts';
import type { BackstageMethods } from './messages.ts';
import type { Rpc } from './rpc.ts';

// `queue` opens its source before it answers, and that may be a slow URL.
const COMMAND_TIMEOUT_MS = 60_000;

/** The booth of the process that has the rooms. */
export function remoteBooth(calls: Pick<Rpc<BackstageMethods>, 'call'>): Booth {
  return {
    async run(line: string): Promise<BoothResult> {
      try {
        const { status, output } = await calls.call('booth', [line], COMMAND_TIMEOUT_MS);
        return { status, output: output.split('\n').map(safeText).join('\n') };
      } catch (error) {
        return { status: 1, output: safeText(`the booth cannot be reached: ${errorMessage(error)}`) };
      }
    },
  };
}
