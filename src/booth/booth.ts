/** What a command printed, and its exit status: 0 fine, 1 failed, 2 wrong usage. */
export interface BoothResult {
  readonly status: 0 | 1 | 2;
  /** Safe text, in lines. For a status other than 0 it is the error. */
  readonly output: string;
}

/** Runs the operator's commands. The console needs nothing more, so it works from any process. */
export interface Booth {
  /** Never rejects. */
  run(line: string): Promise<BoothResult>;
}
