// Progress goes to standard error and tables to standard output, so the tables can be kept on their own.
import { readFileSync, writeFileSync } from 'node:fs';

/** A row of a table, by column heading. */
export type Row = Readonly<Record<string, string>>;

/** One measurement. */
export interface Trial {
  readonly name: string;
  /** Figures that are taken side by side come as several rows, by their names. */
  run(): Promise<Row | Map<string, Row>>;
}

export function figure(value: number, decimals = 0): string {
  return value.toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** In Markdown. */
function table(rows: readonly Row[]): string {
  const headings = [...new Set(rows.flatMap(Object.keys))];
  const cells = [headings, ...rows.map((row) => headings.map((heading) => row[heading] ?? ''))];
  const widths = headings.map((_, column) => Math.max(...cells.map((line) => line[column].length)));
  const [head, ...body] = cells.map((line) =>
    line.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))),
  );
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column === 0 ? '-' : ':'));
  return [head, rule, ...body].map((line) => `| ${line.join(' | ')} |`).join('\n');
}

/** Puts a table in place of the one in a Markdown file that has the same first heading. */
function replaceTable(file: string, title: string, text: string): void {
  const blocks = readFileSync(file, 'utf8').split('\n\n');
  const at = blocks.findIndex((block) => block.startsWith(`| ${title} `));
  if (at < 0) console.error(`  ${file} has no table headed "${title}"`);
  else writeFileSync(file, blocks.with(at, text).join('\n\n'));
}

/**
 * Runs the trials in turn and prints their table, which also replaces its twin in any `page`. A trial that fails is
 * reported, and fails the exit status.
 */
export async function report(title: string, trials: readonly Trial[], page?: string): Promise<void> {
  const rows: Row[] = [];
  for (const [index, { name, run }] of trials.entries()) {
    console.error(`[${index + 1}/${trials.length}] ${title}: ${name}`);
    try {
      const result = await run();
      for (const [label, row] of result instanceof Map ? result : [[name, result]])
        rows.push({ [title]: label, ...row });
    } catch (error) {
      console.error(`  failed: ${(error as Error).message}`);
      process.exitCode = 1;
    }
  }
  if (rows.length === 0) return;
  console.log(`\n${table(rows)}\n`);
  if (page) replaceTable(page, title, table(rows));
}
