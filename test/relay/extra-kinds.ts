// Two rows that no relay code has heard of, to show that a row is all that a new kind of message needs.
import * as v from 'valibot';
import { MESSAGE_KINDS, TEXT } from '../../src/screening/message-channel.ts';

Object.assign(MESSAGE_KINDS, {
  topic: { schema: v.object({ text: TEXT }), retained: true },
  vote: { schema: v.object({ choice: v.number() }), upstream: true },
});
