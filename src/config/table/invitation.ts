import { parseUser } from '../../terminal/user-name-options.ts';
import type { Rows } from '../setting.ts';
import * as types from '../value-types.ts';

const CODE = /^(?=(?:[^a-z\d]*[a-z\d]){4})[\w.-]{4,64}$/i;

/** A code is also a word of an SSH user name and a value in a URL. No error quotes it, since errors are logged. */
function parseCode(text: string): string {
  if (/^auto$/i.test(text)) return 'auto';
  if (!CODE.test(text) || types.YES.test(text)) {
    throw new RangeError('expected auto, or a code of 4 to 64 letters and digits, which may hold - _ and .');
  }
  if (/^booth$/i.test(text) || parseUser(text, []).unknown.length === 0) {
    throw new RangeError('this word already has a meaning in an SSH user name; pick another code');
  }
  return text;
}

export const INVITATION = {
  invite: {
    type: types.optional(types.custom('CODE|auto', parseCode)),
    help: 'Let in only those who have this code; auto makes one',
    example: 'auto',
    secret: true,
  },
  hidden: { type: types.toggle, default: 'false', help: 'Leave the room out of every list' },
} satisfies Rows;
