// The edits of a line that is typed at its end.
const graphemes = new Intl.Segmenter();

/** Whether a key from the input parser is a character, and not a name such as `up`. */
export function isCharacter(key: string): boolean {
  return /^.$/su.test(key);
}

/** Takes off the last character as a reader sees it, with its accents. */
export function eraseCharacter(line: string): string {
  return line.slice(0, graphemes.segment(line).containing(line.length - 1)?.index);
}

export function eraseWord(line: string): string {
  return line.trimEnd().replace(/\S+$/, '');
}
