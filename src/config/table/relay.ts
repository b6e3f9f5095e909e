import { availableParallelism } from 'node:os';
import { commaList, optional, orWord, path, whole, words } from '../kinds.ts';
import type { Rows } from '../setting.ts';

const MAX_WORKERS = 256;

export const WORKERS = {
  workers: {
    kind: orWord(whole(1, MAX_WORKERS), 'auto', availableParallelism()),
    default: '1',
    help: 'Processes that share the viewers; auto is one for each core',
    needsRestart: true,
  },
} satisfies Rows;

const credentials = { needsRestart: true, secret: true } as const;
const file = { kind: optional(path('FILE')), needsRestart: true } as const;

export const NATS = {
  nats: {
    kind: commaList(words('URL')),
    help: 'The NATS servers through which an origin reaches its edges',
    example: ['nats://nats.example.org:4222'],
    needsRestart: true,
  },
  natsSubject: {
    kind: words('PREFIX'),
    default: 'matinee',
    help: 'What the subjects of this origin and its edges begin with',
    needsRestart: true,
  },
  natsCreds: { ...file, help: 'A NATS credentials file', example: 'matinee.creds' },
  natsNkey: { ...file, help: 'A file that holds an NKey seed', example: 'matinee.nk' },
  natsUser: { kind: optional(words('NAME')), help: 'A NATS user', example: 'matinee', needsRestart: true },
  natsPassword: { kind: optional(words('TEXT')), help: "That user's password", example: 'change me', ...credentials },
  natsToken: { kind: optional(words('TEXT')), help: 'A NATS token', example: 'change me', ...credentials },
  natsTlsCa: { ...file, help: "The authority that signed the NATS servers' certificates", example: 'ca.pem' },
  natsTlsCert: { ...file, help: 'A client certificate for NATS', example: 'client.pem' },
  natsTlsKey: { ...file, help: "That certificate's key", example: 'client.key' },
} satisfies Rows;
