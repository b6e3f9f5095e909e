import { readdirSync, readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;
const PAGES_PER_MB = 256;

export interface Usage {
  readonly cpuSeconds: number;
  /** Resident. */
  readonly mb: number;
}

interface Process extends Usage {
  readonly pid: number;
  readonly parent: number;
  readonly name: string;
  /** Spent by its children that have ended. */
  readonly reapedSeconds: number;
}

function readProcess(pid: number): Process[] {
  try {
    const [, name, rest] = /\((.*)\) (.*)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    const field = rest.split(' ').map(Number);
    const cpuSeconds = (field[11] + field[12]) / TICKS_PER_SECOND;
    const reapedSeconds = (field[13] + field[14]) / TICKS_PER_SECOND;
    return [{ pid, name, parent: field[1], cpuSeconds, reapedSeconds, mb: field[21] / PAGES_PER_MB }];
  } catch {
    return [];
  }
}

function total(processes: readonly Process[]): Usage {
  return {
    cpuSeconds: processes.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0),
    mb: processes.reduce((sum, { mb }) => sum + mb, 0),
  };
}

/** What a process and its descendants have used, with their ffmpegs counted apart. Linux only. */
export function usage(root: number): Usage & { ffmpegCpuSeconds: number; ffmpegs: number } {
  const processes = readdirSync('/proc').map(Number).filter(Boolean).flatMap(readProcess);
  const family = processes.filter(({ pid }) => pid === root);
  for (const member of family) family.push(...processes.filter(({ parent }) => parent === member.pid));
  const ffmpegs = family.filter(({ name }) => name.startsWith('ffmpeg'));
  const own = family.filter((member) => !ffmpegs.includes(member));
  const ffmpegCpuSeconds = own.reduce((sum, { reapedSeconds }) => sum + reapedSeconds, total(ffmpegs).cpuSeconds);
  return { ...total(own), ffmpegCpuSeconds, ffmpegs: ffmpegs.length };
}
