import { type ChildProcess, spawn } from 'node:child_process';
import { constants, getPriority, setPriority } from 'node:os';
import { Readable, type Writable } from 'node:stream';

/** A program and the arguments that come before any others. */
export type Command = readonly [program: string, ...args: string[]];

export interface Exit {
  /** Null when it was ended by a signal or never started. */
  readonly code: number | null;
  /** Why it ended, to follow its name: `was killed by SIGKILL`. */
  readonly reason: string;
  /** The end of its standard error. */
  readonly log: string;
}

export interface ChildOptions {
  /** Piped to standard input, and destroyed when the child ends. */
  readonly stdin?: Readable | undefined;
  /** Added to this process's variables. */
  readonly env?: Readonly<Record<string, string>>;
  /** Runs it at a lower priority than this process. */
  readonly yielding?: boolean | undefined;
  /** Kills the child. */
  readonly signal?: AbortSignal | undefined;
  /** Sees each line of standard error, and keeps it out of `Exit.log` by returning true. */
  readonly onLine?: (line: string) => boolean;
}

export interface Child {
  readonly pid: number | undefined;
  readonly stdout: Readable;
  /** Settles once the child is reaped. Never rejects. */
  readonly exited: Promise<Exit>;
  /** Kills and reaps the child, and discards its unread output. */
  stop(): Promise<Exit>;
}

export interface ChildOutput extends Exit {
  readonly stdout: Buffer;
  /** Which limit ended the child, if one did. */
  readonly exceeded: 'time' | 'size' | undefined;
}

export interface CollectOptions extends ChildOptions {
  readonly timeoutMs: number;
  readonly maxBytes?: number;
}

const MAX_LOG_CHARS = 16_384;
const MAX_OUTPUT_BYTES = 32 * 2 ** 20;
// A wrapper script's own children can hold its standard error open after it is gone.
const LOG_DRAIN_MS = 200;

const running = new Set<ChildProcess>();

function killAll(): void {
  for (const child of running) child.kill('SIGKILL');
}

function killAtExit(child: ChildProcess): void {
  if (running.size === 0) process.on('exit', killAll);
  running.add(child);
  child.once('exit', () => {
    running.delete(child);
    if (running.size === 0) process.off('exit', killAll);
  });
}

function lowerPriority(pid: number): void {
  const { PRIORITY_BELOW_NORMAL, PRIORITY_LOW } = constants.priority;
  try {
    setPriority(pid, Math.min(PRIORITY_LOW, getPriority() + PRIORITY_BELOW_NORMAL));
  } catch {
    // It has ended already, or a sandbox forbids the call.
  }
}

function feed(from: Readable, to: Writable): void {
  // A child that has read enough closes its input.
  to.on('error', () => {});
  to.once('close', () => from.destroy());
  from.once('error', () => to.end()).pipe(to);
}

const closed = (stream: Readable): unknown => stream.closed || new Promise((resolve) => stream.once('close', resolve));

function followLog(stderr: Readable, onLine: ChildOptions['onLine']): () => string {
  let log = '';
  let partial = '';
  stderr.setEncoding('utf8').on('data', (text: string) => {
    const lines = (partial + text).split(/\r?\n/);
    partial = (lines.pop() ?? '').slice(0, MAX_LOG_CHARS);
    for (const line of lines) if (!onLine?.(line)) log = `${log}${line}\n`.slice(-MAX_LOG_CHARS);
  });
  return () => log + partial;
}

/** Starts a program, with no shell, that is killed when this process exits. A failure to start is told by `exited`. */
export function startChild(command: Command, options: ChildOptions = {}): Child {
  try {
    return spawnChild(command, options);
  } catch (error) {
    options.stdin?.destroy();
    const exited = Promise.resolve(notStarted(error as Error));
    return { pid: undefined, stdout: Readable.from([]), exited, stop: () => exited };
  }
}

const notStarted = ({ message }: Error): Exit => ({ code: null, reason: `could not be started (${message})`, log: '' });

function spawnChild([program, ...args]: Command, options: ChildOptions): Child {
  const child = spawn(program, args, {
    stdio: [options.stdin ? 'pipe' : 'ignore', 'pipe', 'pipe'],
    env: { ...process.env, ...options.env },
    windowsHide: true,
  });
  const failed = new Promise<Exit>((resolve) => child.on('error', (error) => resolve(notStarted(error))));
  const { stdin, stdout, stderr, pid } = child;
  if (!stdout || !stderr) throw new Error('too many open files');
  if (pid !== undefined) killAtExit(child);
  if (pid !== undefined && options.yielding) lowerPriority(pid);
  if (options.stdin && stdin) feed(options.stdin, stdin);
  const log = followLog(stderr, options.onLine);

  const exited = new Promise<Exit>((resolve) => {
    void failed.then(resolve);
    child.once('exit', async (code, signal) => {
      const timer = setTimeout(() => stderr.destroy(), LOG_DRAIN_MS);
      await closed(stderr);
      clearTimeout(timer);
      resolve({ code, reason: signal ? `was killed by ${signal}` : `exited with status ${code}`, log: log() });
    });
  });
  const stop = (): Promise<Exit> => {
    if (pid !== undefined) child.kill('SIGKILL');
    stdin?.destroy();
    stdout.destroy();
    return exited;
  };
  options.signal?.addEventListener('abort', stop, { once: true });
  void exited.then(() => options.signal?.removeEventListener('abort', stop));
  if (options.signal?.aborted) void stop();
  return { pid, stdout, exited, stop };
}

/** Runs a program to its end, or to a limit, and gives all that it printed. */
export async function collect(command: Command, options: CollectOptions): Promise<ChildOutput> {
  const child = startChild(command, options);
  const chunks: Buffer[] = [];
  let bytes = 0;
  let exceeded: ChildOutput['exceeded'];
  const giveUp = (limit: ChildOutput['exceeded']): void => {
    exceeded ??= limit;
    void child.stop();
  };
  const timer = setTimeout(giveUp, options.timeoutMs, 'time');
  child.stdout.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes > (options.maxBytes ?? MAX_OUTPUT_BYTES)) giveUp('size');
    else chunks.push(chunk);
  });
  const [exit] = await Promise.all([child.exited, closed(child.stdout)]);
  clearTimeout(timer);
  return { ...exit, stdout: Buffer.concat(chunks), exceeded };
}
