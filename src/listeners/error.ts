/** A fault in setting up that the host can mend. Its message is one line, and needs no stack trace. */
export class ListenerError extends Error {
  override readonly name = 'ListenerError';
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
