// Fidelity against bytes as an SVG, with one panel for each clip.

export interface Point {
  readonly panel: string;
  readonly series: string;
  readonly bytesPerSecond: number;
  readonly db: number;
}

const PANEL = { width: 440, height: 330, left: 46, right: 14, top: 32, bottom: 44 };
const KB_TICKS = [50, 100, 200, 500, 1000, 2000, 5000, 10_000];
const DB_TICKS = [20, 25, 30, 35, 40, 45, 50];
const OURS = '#c2410c';
const THEIRS = '#475569';

function share(value: number, ticks: readonly number[]): number {
  return Math.min(1, Math.max(0, (value - ticks[0]) / (ticks[ticks.length - 1] - ticks[0])));
}

function xOf(kbPerSecond: number): number {
  const across = share(Math.log(kbPerSecond), KB_TICKS.map(Math.log));
  return Math.round(PANEL.left + across * (PANEL.width - PANEL.left - PANEL.right));
}

function yOf(db: number): number {
  return Math.round(PANEL.top + (1 - share(db, DB_TICKS)) * (PANEL.height - PANEL.top - PANEL.bottom));
}

function label(x: number, y: number, text: string, anchor = 'middle', color = THEIRS): string {
  const escaped = text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${color}">${escaped}</text>`;
}

function axes(title: string): string[] {
  const [left, right, top, bottom] = [xOf(1), xOf(Infinity), yOf(Infinity), yOf(0)];
  const rule = (path: string): string => `<path d="${path}" stroke="#e2e8f0"/>`;
  return [
    ...KB_TICKS.map(
      (kb) => rule(`M${xOf(kb)} ${top}V${bottom}`) + label(xOf(kb), bottom + 16, String(kb).replace(/000$/, 'k')),
    ),
    ...DB_TICKS.map((db) => rule(`M${left} ${yOf(db)}H${right}`) + label(left - 4, yOf(db) + 4, `${db} dB`, 'end')),
    label((left + right) / 2, bottom + 34, 'kB/s'),
    label((left + right) / 2, top - 12, title, 'middle', 'black'),
  ];
}

function line(series: string, points: readonly Point[]): string[] {
  const color = series.startsWith('Matinee') ? OURS : THEIRS;
  const places = points.map(({ bytesPerSecond, db }) => [xOf(bytesPerSecond / 1000), yOf(db)]);
  const [x, y] = places[places.length - 1];
  return [
    `<polyline points="${places.join(' ')}" fill="none" stroke="${color}" stroke-width="2"/>`,
    ...places.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="4" fill="${color}"/>`),
    places.length > 1 ? label(x, y - 9, series, 'middle', color) : label(x, y + 17, series, 'middle', color),
  ];
}

function groups(points: readonly Point[], key: 'panel' | 'series'): [string, Point[]][] {
  const names = [...new Set(points.map((point) => point[key]))];
  return names.map((name) => [name, points.filter((point) => point[key] === name)]);
}

export function plot(points: readonly Point[]): string {
  const panels = groups(points, 'panel').map(([title, own], index) => [
    `<g transform="translate(${index * PANEL.width})">`,
    ...axes(title),
    ...groups(own, 'series').flatMap(([series, along]) => line(series, along)),
    '</g>',
  ]);
  const size = `width="${panels.length * PANEL.width}" height="${PANEL.height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`,
    '<title>Fidelity against bytes</title>',
    `<rect ${size} fill="white"/>`,
    ...panels.flat(),
    '</svg>\n',
  ].join('\n');
}
