import { errorMessage } from '../terminal/safe-text.ts';

/** A fault in setting up that the host can mend. Its message is one line, and needs no stack trace. */
export class ListenerError extends Error {
  override readonly name = 'ListenerError';
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
const FILE_ERRORS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the limit on file size is too low',
  ENOENT: 'its folder cannot be made',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is not a folder',
};

/** Says in plain words why a file could not be read or made. */
export function explainFileError(error: unknown): string {
  return FILE_ERRORS[errorCode(error) ?? ''] ?? errorMessage(error);
}
