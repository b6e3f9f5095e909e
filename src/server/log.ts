import { type Logger, pino, stdTimeFunctions } from 'pino';
import type { Settings } from '../config/settings.ts';
import { safeText } from '../terminal/safe-text.ts';

const BUDGET_WINDOW_MS = 60_000;
const MAX_HELD_LINES = 200;
// This line is the only record of what an operator did, and nobody else can cause it, so it is never left out.
const OPERATOR_COMMAND = 'booth command';

export interface ProcessLog {
  readonly log: Logger;
  /** Keeps lines off a terminal that is in use for something else, until the returned function is called. */
  hold(): () => void;
}

async function readable(): Promise<(line: string) => string> {
  const { prettyFactory } = await import('pino-pretty');
  const colorize = process.stderr.isTTY === true && process.stderr.hasColors();
  const format = prettyFactory({ colorize, singleLine: true, ignore: 'pid,hostname', translateTime: 'SYS:HH:MM:ss' });
  const makeSafe = (key: string, value: unknown): unknown => {
    if (typeof value !== 'string') return value;
    return key === 'stack' ? value.split('\n').map(safeText).join('\n') : safeText(value);
  };
  return (line) => format(JSON.parse(line, makeSafe));
}

/** When too many lines are held, the oldest that is not an operator's command makes way. */
export function holdLine(held: string[], line: string): void {
  const mayGo = (each: string): boolean => !each.includes(`"msg":"${OPERATOR_COMMAND}"`);
  const oldest = held.length < MAX_HELD_LINES ? -1 : held.findIndex(mayGo);
  if (oldest >= 0) held.splice(oldest, 1);
  held.push(line);
}

/** Logs to standard error: readable on a terminal, and JSON otherwise. */
export async function openLog({ logLevel, logFormat }: Pick<Settings, 'logLevel' | 'logFormat'>): Promise<ProcessLog> {
  const pretty = logFormat === 'pretty' || (logFormat === 'auto' && process.stderr.isTTY);
  const format = pretty ? await readable() : (line: string): string => line;
  const budget = new LogBudget();
  let held: string[] | undefined;

  const log: Logger = pino(
    {
      level: logLevel,
      base: { pid: process.pid },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      hooks: {
        logMethod(args, method) {
          const message = args.find((arg) => typeof arg === 'string');
          if (log.isLevelEnabled('debug') || budget.spend(message ?? '')) method.apply(this, args);
        },
      },
    },
    {
      write(line) {
        if (!held) process.stderr.write(format(line));
        else holdLine(held, line);
      },
    },
  );

  setInterval(() => {
    for (const [like, count] of budget.renew()) log.warn({ like, count }, 'lines were left out of the log');
  }, BUDGET_WINDOW_MS).unref();

  return {
    log,
    hold() {
      if (process.stderr.isTTY) held ??= [];
      return () => {
        for (const line of held?.splice(0) ?? []) process.stderr.write(format(line));
        held = undefined;
      };
    },
  };
}

const LINES_PER_MESSAGE = 60;
const MAX_MESSAGES = 200;
const OTHERS = '(other messages)';

/** How often each message may be logged between renewals, so that no client can fill the disk or bury other lines. */
export class LogBudget {
  readonly #spent = new Map<string, number>();

  /** False when the line is to be left out. */
  spend(message: string): boolean {
    if (message === OPERATOR_COMMAND) return true;
    const key = this.#spent.has(message) || this.#spent.size < MAX_MESSAGES ? message : OTHERS;
    const spent = (this.#spent.get(key) ?? 0) + 1;
    this.#spent.set(key, spent);
    return spent <= LINES_PER_MESSAGE;
  }

  /** Starts afresh, and tells how many lines of each message were left out. */
  renew(): [message: string, count: number][] {
    const over = [...this.#spent].filter(([, spent]) => spent > LINES_PER_MESSAGE);
    this.#spent.clear();
    return over.map(([message, spent]) => [message, spent - LINES_PER_MESSAGE]);
  }
}
