import type { Ffmpeg } from '../ffmpeg.ts';
import type { Input } from '../input/input.ts';

// A film that takes longer to read through plays with no known length.
const TIMEOUT_MS = 3000;

/** The length and mean rate of a stream whose header tells neither, from its packets. Nothing is decoded. */
export async function measure(
  input: Input,
  index: number,
  ffmpeg: Ffmpeg,
  signal: AbortSignal | undefined,
): Promise<{ duration: number; fps: number } | undefined> {
  const args = ['-v', 'error', ...input.args, '-map', `0:${index}`, '-c', 'copy', '-f', 'framecrc', '-'];
  const { stdout, exceeded } = await ffmpeg.run(args, { timeoutMs: TIMEOUT_MS, signal });
  signal?.throwIfAborted();
  const table = stdout.toString('latin1');
  const [, numerator, denominator] = /^#tb 0: (\d+)\/(\d+)/m.exec(table) ?? [];
  let start: number | undefined;
  let end = 0;
  let packets = 0;
  for (const [, time, length] of table.matchAll(/^0, +(-?\d+), +-?\d+, +(\d+),/gm)) {
    start ??= Number(time);
    end = Number(time) + Number(length);
    packets++;
  }
  const duration = ((end - (start ?? 0)) * Number(numerator)) / Number(denominator);
  return !exceeded && duration > 0 ? { duration, fps: packets / duration } : undefined;
}
