/** Wrong usage or settings. The message is one line: where the mistake is, and what to write instead. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';
}
