export type MediaErrorKind =
  'not-found' | 'unreadable' | 'unsupported' | 'no-video' | 'invalid-data' | 'too-large' | 'timeout';

/** A source that cannot be played. The message is one line: the source's name, then the cause. */
export class MediaError extends Error {
  override readonly name = 'MediaError';
  readonly kind: MediaErrorKind;

  constructor(kind: MediaErrorKind, source: string, cause: string) {
    super(`${source}: ${cause}`);
    this.kind = kind;
  }
}
