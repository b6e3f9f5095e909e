// Progress goes to standard error and tables to standard output, so the tables can be kept on their own.

/** A row of a table, by column heading. */
export type Row = Readonly<Record<string, string>>;

/** One measurement. */
export interface Trial {
  readonly name: string;
  run(): Promise<Row>;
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

/** Runs the trials in turn and prints their table. One that fails is reported, and fails the exit status. */
export async function report(title: string, trials: readonly Trial[]): Promise<void> {
  const rows: Row[] = [];
  for (const [index, { name, run }] of trials.entries()) {
    console.error(`[${index + 1}/${trials.length}] ${title}: ${name}`);
    try {
      rows.push({ [title]: name, ...(await run()) });
    } catch (error) {
      console.error(`  failed: ${(error as Error).message}`);
      process.exitCode = 1;
    }
  }
  if (rows.length > 0) console.log(`\n${table(rows)}\n`);
}
