import { spawn } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, resolve as resolvePath } from 'node:path';

// Debian keeps haproxy and nats-server off an ordinary user's PATH.
const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];

/** Where .ci/run puts a newer build of a package's program. The path serves wherever a program's name does. */
export function newer(packageName: string, program: string): string {
  return `/opt/conda-${packageName}/bin/${program}`;
}

export function findProgram(name: string): string | undefined {
  return FOLDERS.map((folder) => resolvePath(folder, name)).find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** Test options that skip for this reason. Under MATINEE_TEST_NO_SKIP, a reason to skip is a failure. */
export function skipFor(reason: string | false | undefined): { skip: string | false } {
  if (reason && process.env.MATINEE_TEST_NO_SKIP) throw new Error(`${reason}, and MATINEE_TEST_NO_SKIP is set`);
  return { skip: reason || false };
}

/** `test('…', needs('ssh', 'script'), …)`. A client on a pseudo-terminal needs `script`. */
export function needs(...programs: string[]): { skip: string | false } {
  const absent = programs.filter((name) => !findProgram(name));
  return skipFor(absent.length > 0 && `not installed: ${absent.join(', ')}`);
}

/** OpenSSH's arguments for a server on loopback, with none of the user's settings, keys or known hosts. */
export function sshArguments(port: number): string[] {
  const options = [
    'StrictHostKeyChecking=no',
    'UserKnownHostsFile=/dev/null',
    'LogLevel=ERROR',
    'BatchMode=yes',
    'IdentitiesOnly=yes',
    'IdentityAgent=none',
    'IdentityFile=none',
  ];
  return ['-F', '/dev/null', '-p', String(port), ...options.flatMap((option) => ['-o', option])];
}

/** Runs a program to its end, with no terminal and no input. */
export function runProgram(
  name: string,
  args: string[],
  { timeoutMs = 60_000, env = {} } = {},
): Promise<{ status: number | null; stdout: string; stderr: string }> {
  return new Promise((resolve, reject) => {
    const child = spawn(findProgram(name) ?? name, args, {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      timeout: timeoutMs,
      killSignal: 'SIGKILL',
    });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        output[stream] += text;
      });
    }
    child.on('error', reject).on('close', (status) => resolve({ status, ...output }));
  });
}
