/** A stream as ffmpeg describes it while opening a source. */
export interface StreamInfo {
  readonly index: number;
  readonly kind: string;
  readonly codec: string;
  readonly language: string | undefined;
  /** The rest of its line: `h264 (High), yuv420p(tv, bt709), 1920x1080 [SAR 1:1 DAR 16:9], 25 fps (default)`. */
  readonly description: string;
  /** Its metadata and side data, by keys in lower case. */
  readonly tags: ReadonlyMap<string, string>;
}

export interface ContainerInfo {
  /** The demuxer's names: `matroska,webm`. */
  readonly format: string;
  readonly title: string | undefined;
  readonly duration: number | undefined;
  /** The first timestamp of any stream, in seconds. */
  readonly start: number;
  readonly streams: readonly StreamInfo[];
}

const INPUT = /^Input #0, (\S+), from /;
const DURATION = /^ {2}Duration: (?:(\d+):(\d\d):([\d.]+)|N\/A)(?:, start: (-?[\d.]+))?/;
const STREAM = /^ {2,4}Stream #0:(\d+)(?:\[\w+\])?(?:\(([^)]*)\))?(?:\[\w+\])?: (\w+): ((\w*).*)/;
const SECTION = /^ {2,4}(?:Chapter #|Program \d)/;
const TAG = /^ {4,}([^\s:][^:]{0,63}): (.*)/s;

/**
 * Reads the description of the input in ffmpeg's log; undefined when the input never opened. ffprobe would print
 * JSON, but many installations have none, and asking ffmpeg itself also proves that it can decode the film.
 */
export function parseInputLog(lines: readonly string[]): ContainerInfo | undefined {
  const first = lines.findIndex((line) => INPUT.test(line));
  const format = INPUT.exec(lines[first] ?? '')?.[1];
  if (format === undefined) return undefined;
  const fileTags = new Map<string, string>();
  const streams: StreamInfo[] = [];
  let tags = fileTags;
  let times: string[] = [];
  for (const line of lines.slice(first + 1)) {
    if (/^(?:Stream mapping:|Output #0)/.test(line)) break;
    const [, index, language, kind = '', description = '', codec = ''] = STREAM.exec(line) ?? [];
    const [, key, value = ''] = TAG.exec(line) ?? [];
    if (index !== undefined || SECTION.test(line) || DURATION.test(line)) tags = new Map();
    else if (key !== undefined) tags.set(key.trimEnd().toLowerCase(), value.trim());
    if (index !== undefined) streams.push({ index: Number(index), kind, codec, language, description, tags });
    times = DURATION.exec(line) ?? times;
  }
  const [, hours, minutes, seconds, start] = times;
  const duration = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return {
    format,
    title: fileTags.get('title') || undefined,
    duration: duration > 0 ? Math.round(duration * 100) / 100 : undefined,
    start: Number(start) || 0,
    streams,
  };
}
