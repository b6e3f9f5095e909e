// NEW-ENVIRON, as in RFC 1572.
const [VAR, VALUE, ESC, USERVAR] = [0, 1, 2, 3];
const SEND = 1;

// Always by name: Windows' telnet.exe dies when it is asked for USER, and an empty list asks for everything.
const WANTED = ['COLORTERM', 'TERM_PROGRAM', 'LC_TERMINAL', 'LC_ALL', 'LC_CTYPE', 'LANG'];

export const ENVIRON_REQUEST = [SEND, ...WANTED.flatMap((name) => [USERVAR, ...Buffer.from(name)])];

/** The names and values in the list that follows IS or INFO. */
export function parseVariables(list: Uint8Array): [name: string, value: string][] {
  const variables: { name: number[]; value: number[] }[] = [];
  let field: number[] = [];
  let escaped = false;
  for (const byte of list) {
    if (escaped || byte > USERVAR) field.push(byte);
    else if (byte === VALUE) field = variables.at(-1)?.value ?? [];
    else if (byte === VAR || byte === USERVAR) {
      field = [];
      variables.push({ name: field, value: [] });
    }
    escaped = !escaped && byte === ESC;
  }
  return variables.map(({ name, value }) => [Buffer.from(name).toString(), Buffer.from(value).toString()]);
}
