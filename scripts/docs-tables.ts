// `npm run docs` writes the tables of settings and of keys into docs/ and config/matinee.toml. `--check` only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { CONSOLE_KEYS } from '../src/booth/console/keymap.ts';
import { nameOf, type Setting } from '../src/config/setting.ts';
import { SECTIONS, SERVE_ROWS } from '../src/config/settings.ts';
import { type Keymap, keyLabel } from '../src/terminal/key-bindings.ts';
import { VIEWER_KEYS } from '../src/viewer/keymap.ts';

const COMMENT_COLS = 100;

const code = (text: string): string => `\`${text.replaceAll('|', '\\|')}\``;

function manualRow([key, { type, help, needsRestart, default: fallback }]: [string, Setting]): string[] {
  const value = type.placeholder ? ` ${type.placeholder}${type.takesList ? '…' : ''}` : '';
  const name = code(nameOf(key) + value) + (needsRestart ? ' †' : '');
  return [name, fallback ? code(fallback) : '', help];
}

/** With its columns aligned, as the formatter would leave it. */
function table(head: string[], body: string[][]): string[] {
  const widths = head.map((_, column) => Math.max(...[head, ...body].map((row) => row[column].length)));
  const rows = [head, widths.map((width) => '-'.repeat(width)), ...body];
  return rows.map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
}

function manual(): string[] {
  const head = ['Setting', 'Default', 'Meaning'];
  return Object.entries(SECTIONS).flatMap(([heading, rows]) => {
    return ['', `## ${heading}`, '', ...table(head, Object.entries(rows).map(manualRow))];
  });
}

function toml(value: string | readonly string[]): string {
  if (typeof value !== 'string') return `[${value.map(toml).join(', ')}]`;
  return /^(\d+|true|false)$/.test(value) ? value : JSON.stringify(value);
}

function exampleEntry([key, setting]: [string, Setting]): string[] {
  const { type, help, example } = setting;
  const choices = type.placeholder?.includes('|') ? ` (${type.placeholder.replaceAll('|', ', ')})` : '';
  const fallback = example === undefined ? '' : ` Default: ${setting.default ?? 'none'}.`;
  const lines = `${help}${choices}.${fallback}`.match(new RegExp(`\\S.{0,${COMMENT_COLS - 3}}(?= |$)`, 'g')) ?? [];
  return ['', ...lines.map((line) => `# ${line}`), `#${nameOf(key)} = ${toml(example ?? setting.default ?? '')}`];
}

function example(): string[] {
  return Object.entries(SECTIONS).flatMap(([heading, rows]) => {
    const entries = Object.entries(rows).filter(([key]) => key !== 'config' && key in SERVE_ROWS);
    return entries.length > 0 ? ['', '', `## ${heading}`, ...entries.flatMap(exampleEntry)] : [];
  });
}

/** `modeNames` has the manual's word for each mode. A row that applies in all of them says "anywhere". */
function keyTable<Mode extends string>(keymap: Keymap<Mode, unknown>, modeNames: Record<Mode, string>): string[] {
  const cap = (key: string): string => (keyLabel(key).length === 1 ? code(key) : keyLabel(key));
  const rows = keymap.flatMap(({ keys, actions, where, help, manual: text = help }) => {
    const caps = keys.map((key, i) => (i > 0 && i % actions.length === 0 ? `or ${cap(key)}` : cap(key)));
    const everywhere = where.length === Object.keys(modeNames).length;
    return text
      ? [[caps.join(' '), text, everywhere ? 'anywhere' : where.map((mode) => modeNames[mode]).join(', ')]]
      : [];
  });
  return ['', ...table(['Keys', 'Action', 'Where'], rows), ''];
}

/** Replaces what lies between the lines that start with `from` and `to`. */
function update(file: string, from: string, to: string, body: readonly string[]): void {
  const path = new URL(`../${file}`, import.meta.url);
  const old = readFileSync(path, 'utf8');
  const lines = old.split('\n');
  const [start, end] = [from, to].map((mark) => lines.findIndex((line) => line.startsWith(mark)));
  if (start < 0 || end < start) throw new Error(`${file}: no lines that start "${from}" and "${to}"`);
  const text = [...lines.slice(0, start + 1), ...body, ...lines.slice(end)].join('\n');
  if (text === old) return;
  if (process.argv.includes('--check')) {
    console.error(`${file} is out of date; run npm run docs`);
    process.exitCode = 1;
  } else {
    writeFileSync(path, text);
  }
}

update('docs/settings.md', '<!-- The tables', '<!-- End', [...manual(), '']);
update('config/matinee.toml', '# Relative paths', '## Rooms', [...example(), '', '']);

const viewerModes = {
  shared: 'room',
  private: 'private',
  local: '`play`',
  lobby: 'lobby',
  typing: 'typing',
  chat: 'chat',
};
const consoleModes = { panels: 'panels', sheet: 'sheet', prompt: 'prompt', question: 'question' };
update('docs/watching.md', '<!-- The table', '<!-- End', keyTable(VIEWER_KEYS, viewerModes));
update('docs/booth.md', '<!-- The table', '<!-- End', keyTable(CONSOLE_KEYS, consoleModes));
