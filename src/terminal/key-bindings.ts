/** One row of a keymap. Dispatch, the help on the screen, the hints and the manual all come from such rows. */
export interface KeyBinding<Mode extends string, Action> {
  /** Each is a character, or a name such as `left` or `ctrl-c`. */
  readonly keys: readonly string[];
  /** One for each key. Any further keys are alternatives, which repeat the actions in the same order. */
  readonly actions: readonly Action[];
  /** The modes in which the row applies. */
  readonly where: readonly Mode[];
  /** A few words for the help on the screen, which leaves out a row that has none. */
  readonly help?: string;
  /** The words for the manual, if they differ from `help`. */
  readonly manual?: string;
  /** A word for the hints at the foot of the screen, and a name for the keys there if the first key's will not do. */
  readonly hint?: string;
  readonly hintKeys?: string;
}

export type Keymap<Mode extends string, Action> = readonly KeyBinding<Mode, Action>[];

/** Keys as a person reads them, and what they do. */
export type KeyHelp = readonly [keys: string, text: string];

export function actionFor<Mode extends string, Action>(
  keymap: Keymap<Mode, Action>,
  mode: Mode,
  key: string,
): Action | undefined {
  const row = keymap.find(({ keys, where }) => where.includes(mode) && keys.includes(key));
  return row?.actions[row.keys.indexOf(key) % row.actions.length];
}

/** A key as its cap shows it: `q`, `Space`, `Ctrl-C`. */
export function keyLabel(key: string): string {
  if (key === ' ') return 'Space';
  return key.length === 1 ? key : key.replace(/\b\w/g, (initial) => initial.toUpperCase());
}

/** The lines of one mode's help or hints, in the keymap's order. Alternative keys are left to the manual. */
export function describeKeys<Mode extends string>(
  keymap: Keymap<Mode, unknown>,
  mode: Mode,
  kind: 'help' | 'hint',
): KeyHelp[] {
  return keymap
    .filter((row) => row[kind] && row.where.includes(mode))
    .map(({ keys, actions, hintKeys, [kind]: text = '' }) => [
      (kind === 'hint' && hintKeys) || keys.slice(0, actions.length).map(keyLabel).join(' '),
      text,
    ]);
}
