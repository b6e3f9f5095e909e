import { join } from 'node:path';
import { LOOPBACK } from '../support/clients.ts';
import { scratchFolder } from '../support/clips.ts';
import { runProgram, sshArguments } from '../support/programs.ts';
import type { RunningServer } from '../support/server.ts';

/** A new key: the flags that let it into a booth, and a way to run commands with it through OpenSSH. */
export async function newOperator() {
  const key = join(scratchFolder(), 'operator');
  await runProgram('ssh-keygen', ['-qt', 'ed25519', '-N', '', '-f', key]);
  const attempt = (server: RunningServer, line: string) =>
    runProgram('ssh', ['-i', key, ...sshArguments(server.ports.ssh), `booth@${LOOPBACK}`, line]);
  async function run(server: RunningServer, line: string): Promise<string> {
    const { status, stdout, stderr } = await attempt(server, line);
    if (status !== 0) throw new Error(`${line} ended with ${status}: ${stderr}`);
    return stdout;
  }
  const viewers = async (server: RunningServer) => JSON.parse(await run(server, 'viewers --json')).viewers;
  return { key, flags: ['--operators', `${key}.pub`], attempt, run, viewers };
}
