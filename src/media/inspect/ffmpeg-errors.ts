import type { Exit } from '../child-process.ts';
import { MediaError, type MediaErrorKind } from '../error.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';

/** Twice 8K video each way, and more than a 108-megapixel photograph. */
export const MAX_PIXELS = 16_384 * 8192;
export const PIXEL_LIMIT = ['-max_pixels', `${MAX_PIXELS}`];
export const TOO_MANY_PIXELS = `the picture is over the limit of ${Math.floor(MAX_PIXELS / 1e6)} megapixels`;
export const NO_PICTURE = 'no picture in it could be decoded';
export const UNTRUSTED = "the server's certificate is not trusted; to play it all the same, use --verify-tls off";
// To an ffmpeg that is too old for them, these look like damaged MP4 files.
const HEIF = /\.(?:avif|hei[cf])$/i;
const UNKNOWN = 'damaged, or in no format that ffmpeg knows';

/** What ffmpeg says, and what that means. The first match counts, and `$1` is its group. */
const COMPLAINTS: readonly (readonly [RegExp, MediaErrorKind, string])[] = [
  [/exceeds specified max pixel count|Picture size [1-9]\d*x[1-9]\d* is invalid/, 'too-large', TOO_MANY_PIXELS],
  [/not on whitelist/, 'unsupported', 'it names other files, which it may not open'],
  [/certificate (?:verify failed|failed verification)|does not match hostname/, 'unreadable', UNTRUSTED],
  [/Option tls_verify not found/, 'unsupported', 'this ffmpeg cannot apply --verify-tls to such a URL'],
  [/allowed_(?:segment_)?extensions|not a common multimedia/, 'unsupported', "its segments lack a film's extension"],
  [/Protocol not found/, 'unsupported', 'this ffmpeg does not speak that protocol'],
  [/(?:Server returned|HTTP error|failed:) (404|410)/, 'not-found', 'the server has no such film ($1)'],
  [/(?:Server returned|HTTP error|failed:) (40[13])/, 'unreadable', 'the server refused access ($1)'],
  [/(?:Server returned|HTTP error|failed:) ([45]\w\w)\b/, 'unreadable', 'the server answered with an error ($1)'],
  [/Failed to resolve hostname/, 'not-found', 'no such host'],
  [/Connection refused/, 'unreadable', 'the server refused the connection'],
  [/(?:Connection|Operation) timed out/, 'timeout', 'the server did not answer in time'],
  [/Connection reset|Network is unreachable|No route to host/, 'unreadable', 'the connection failed'],
  [/No such file or directory/, 'not-found', 'no such file, or it names one that is missing'],
  [/Permission denied/, 'unreadable', 'permission denied'],
  [/skipping unsupported chunk: ANIM/, 'unsupported', 'this ffmpeg cannot read animated WebP; use ffmpeg 9, or a GIF'],
  [/Decoder \(codec \w+\) not found|no decoder found/, 'unsupported', 'this ffmpeg has no decoder for its video'],
  [/misdetection possible/, 'invalid-data', UNKNOWN],
  [/moov atom not found/, 'invalid-data', 'an MP4 file with no index; it is damaged, or was not copied to its end'],
  [/Invalid data found|End of file/, 'invalid-data', UNKNOWN],
];

/** Whether a decoder that ended as if the film were over had in truth lost its server. */
export function lostConnection({ log }: Exit): boolean {
  return /Connection (?:reset|refused|timed out)|Stream ends prematurely|HTTP error|Input\/output error/.test(log);
}

/** Why an ffmpeg gave no picture. */
export function diagnose({ name, args }: FfmpegInput, { code, reason, log: whole }: Exit): MediaError {
  if (code === null) return new MediaError('unreadable', name, `ffmpeg ${reason}`);
  // The source's own name must not pass for a complaint.
  const log = whole.replaceAll(args.at(-1) ?? name, '');
  const damage = (cause: string): string => (HEIF.test(name) ? `${cause}; AVIF and HEIC may need ffmpeg 9` : cause);
  for (const [pattern, kind, cause] of COMPLAINTS) {
    const match = pattern.exec(log);
    if (match && kind === 'invalid-data') return new MediaError(kind, name, damage(cause));
    if (match) return new MediaError(kind, name, cause.replace('$1', match[1] ?? ''));
  }
  if (/Input\/output error/.test(log)) return new MediaError('unreadable', name, 'it could not be read');
  return new MediaError('invalid-data', name, damage(NO_PICTURE));
}
