// A sound server with one silent card, and a recorder that notes what is played on it.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../../test/support/programs.ts';
import { until } from '../../../test/support/wait.ts';
import { scratch } from '../server.ts';

const SAMPLES_PER_MS = 48;
// The clip's hum is above the first of these, and its beep above the second.
const [HUM, BEEP] = [100, 6000];
const BEEP_APART_MS = 400;
const LEAST_GAP_MS = 10;

export interface Microphone {
  /** Gives a player this card. */
  readonly env: Record<string, string>;
  /** When each beep began, and each gap in the hum ended, by `performance.now()`. */
  readonly beeps: number[];
  readonly gaps: number[];
  stop(): void;
}

export async function startMicrophone(): Promise<Microphone> {
  if (!findProgram('pulseaudio') || !findProgram('parec')) throw new Error('install pulseaudio and pulseaudio-utils');
  const home = mkdtempSync(join(scratch, 'pulse-'));
  const socket = join(home, 'socket');
  const env = { PULSE_SERVER: `unix:${socket}` };
  const options = { env: { ...process.env, ...env, HOME: home, XDG_RUNTIME_DIR: home } };
  const modules = ['null-sink rate=48000 norewinds=1', `native-protocol-unix auth-anonymous=1 socket=${socket}`];
  const flags = ['-n', '--exit-idle-time=-1', '--use-pid-file=no', ...modules.map((it) => `--load=module-${it}`)];
  const children = [spawn('pulseaudio', flags, { ...options, stdio: 'ignore' })];
  const stop = (): void => {
    process.off('exit', stop);
    for (const child of children) child.kill();
  };
  process.on('exit', stop);
  await until(() => existsSync(socket), 'the sound server');

  const format = ['--latency-msec=5', '--channels=1', '--rate=48000', '--format=s16le'];
  const recorder = spawn('parec', ['--device=null.monitor', ...format], options);
  children.push(recorder);
  const [beeps, gaps]: number[][] = [[], []];
  let [sinceHum, sinceBeep] = [0, 0];
  recorder.stdout.on('data', (samples: Buffer) => {
    const nowMs = performance.now();
    for (let at = 0; at + 1 < samples.length; at += 2) {
      const level = Math.abs(samples.readInt16LE(at));
      const atMs = nowMs - (samples.length - at) / 2 / SAMPLES_PER_MS;
      if (level > BEEP && sinceBeep > BEEP_APART_MS * SAMPLES_PER_MS) beeps.push(atMs);
      if (level > HUM && sinceHum > LEAST_GAP_MS * SAMPLES_PER_MS) gaps.push(atMs);
      sinceBeep = level > BEEP ? 0 : sinceBeep + 1;
      sinceHum = level > HUM ? 0 : sinceHum + 1;
    }
  });
  return { env, beeps, gaps, stop };
}
