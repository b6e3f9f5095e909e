import type { AuthContext, PublicKeyAuthContext } from 'ssh2';
import type { Operators } from './authorized-keys.ts';
import { isSignedBy } from './keys.ts';

export interface Identity {
  readonly user: string;
  /** The operator's key that the client proved it holds. */
  readonly key?: string;
}

function wantsBooth(user: string): boolean {
  return user.toLowerCase().split('+').includes('booth');
}

function keyOf({ key }: PublicKeyAuthContext): string {
  return `${key.algo} ${key.data.toString('base64')}`;
}

/**
 * Anyone is let in with no password or key, except under the booth's name while there are operators.
 * A client first asks whether a key would do, which is answered `go-on`, and only then signs with it.
 */
export function authenticate(attempt: AuthContext, operators: Operators | undefined): Identity | 'go-on' | 'refused' {
  const user = attempt.username;
  if (!operators || !wantsBooth(user)) return attempt.method === 'publickey' && !attempt.signature ? 'go-on' : { user };
  if (attempt.method !== 'publickey') return 'refused';
  const { blob, signature, hashAlgo } = attempt;
  const key = keyOf(attempt);
  const sha1 = attempt.key.algo === 'ssh-rsa' && hashAlgo === undefined;
  if (!operators.includes(key)) return 'refused';
  if (!blob || !signature) return 'go-on';
  return !sha1 && isSignedBy(key, blob, signature, hashAlgo) ? { user, key } : 'refused';
}
