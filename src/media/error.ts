import { safeText } from '../terminal/safe-text.ts';

export type MediaErrorKind =
  'not-found' | 'unreadable' | 'unsupported' | 'no-video' | 'invalid-data' | 'too-large' | 'timeout';

/** A source that cannot be played. The message is one safe line: the source's name, then the cause. */
export class MediaError extends Error {
  override readonly name = 'MediaError';
  readonly kind: MediaErrorKind;

  constructor(kind: MediaErrorKind, source: string, cause: string) {
    super(safeText(`${source}: ${cause}`));
    this.kind = kind;
  }
}

const SYSTEM_ERRORS: Record<string, readonly [MediaErrorKind, string]> = {
  ENOENT: ['not-found', 'no such file'],
  ENOTDIR: ['not-found', 'no such file'],
  ENAMETOOLONG: ['not-found', 'no such file, and the name is too long for one'],
  ERR_INVALID_ARG_VALUE: ['not-found', 'not a possible file name'],
  EACCES: ['unreadable', 'permission denied'],
  EPERM: ['unreadable', 'permission denied'],
  EISDIR: ['unreadable', 'a folder, not a file'],
  ELOOP: ['unreadable', 'a symbolic link that leads in a circle'],
};

/** Whatever was thrown while reading `source`, as a `MediaError`. */
export function asMediaError(error: unknown, source: string): MediaError {
  if (error instanceof MediaError) return error;
  if (!(error instanceof Error)) return new MediaError('unreadable', source, String(error));
  const [kind, cause] = ('code' in error && SYSTEM_ERRORS[String(error.code)]) || ['unreadable', error.message];
  return new MediaError(kind, source, cause);
}
