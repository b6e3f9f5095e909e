import { readdir, readFile } from 'node:fs/promises';

interface ProcessActivity {
  /** One letter for each thread: R runs, D waits for a disk, S sleeps, T is stopped. */
  readonly states: string;
  readonly cpuTicks: number;
}

const CHECK_EVERY_MS = 250;
const MAX_IDLE_CHECKS = 3;

/** From Linux's /proc, for a process and its children: the ffmpeg that was named may be a wrapper script. */
async function activityOf(pid: string): Promise<ProcessActivity> {
  let states = '';
  let cpuTicks = 0;
  for (const thread of await readdir(`/proc/${pid}/task`)) {
    const folder = `/proc/${pid}/task/${thread}`;
    const stat = await readFile(`${folder}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    states += fields[0];
    cpuTicks += Number(fields[11]) + Number(fields[12]);
    const children = await readFile(`${folder}/children`, 'latin1').catch(() => '');
    for (const child of await Promise.all(children.match(/\d+/g)?.map(activityOf) ?? [])) {
      states += child.states;
      cpuTicks += child.cpuTicks;
    }
  }
  return { states, cpuTicks };
}

/**
 * Tells a decoder that hangs from one that is slow, within a second where the system shows what a process is doing.
 * It watches only while a frame is awaited, so a decoder that is held back raises no alarm.
 */
export class Watchdog {
  readonly #pid: string;
  readonly #maySleep: boolean;
  readonly #onHang: () => void;
  #timer: NodeJS.Timeout | undefined;

  /** A decoder `maySleep` while it owes a frame if it reads from a network or a pipe. */
  constructor(pid: number | undefined, maySleep: boolean, onHang: () => void) {
    this.#pid = String(pid);
    this.#maySleep = maySleep;
    this.#onHang = onHang;
  }

  async during<T>(wait: Promise<T>, limitMs: number): Promise<T> {
    this.#watch(limitMs, 0, undefined);
    try {
      return await wait;
    } finally {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
  }

  // Time is counted in checks, so that a stall of this process is not blamed on the decoder.
  #watch(leftMs: number, idleChecks: number, before: ProcessActivity | undefined): void {
    const timer = setTimeout(async () => {
      const now = await activityOf(this.#pid).catch(() => undefined);
      if (timer !== this.#timer) return;
      const count = now && this.#isIdle(now, before ?? now) ? idleChecks + 1 : 0;
      if (count >= MAX_IDLE_CHECKS || leftMs <= CHECK_EVERY_MS) this.#onHang();
      else this.#watch(leftMs - CHECK_EVERY_MS, count, now);
    }, CHECK_EVERY_MS);
    this.#timer = timer;
  }

  #isIdle(now: ProcessActivity, before: ProcessActivity): boolean {
    if (/[RD]/.test(now.states) || now.cpuTicks !== before.cpuTicks) return false;
    return !this.#maySleep || /t/i.test(now.states);
  }
}
