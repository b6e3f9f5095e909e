// Reads, makes and verifies SSH keys through ssh2, and handles its quirks.
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import ssh2, { type ParsedKey } from 'ssh2';

export type KeyType = 'ed25519' | 'rsa';

const RSA_BITS = 3072;
const generateKeyPair = promisify<KeyType, { bits: number }, { private: string }>(ssh2.utils.generateKeyPair);

export function parseKey(text: string): ParsedKey | Error {
  try {
    // A well-formed file that holds no key gives nothing at all.
    return ssh2.utils.parseKey(text) ?? new Error('no key');
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error));
  }
}

/** A private key in OpenSSH's format. */
export async function generateKey(type: KeyType): Promise<string> {
  const { private: key } = await generateKeyPair(type, { bits: RSA_BITS });
  // ssh2 mangles about one ed25519 key in 256.
  return parseKey(key) instanceof Error ? generateKey(type) : key;
}

export function fingerprint(key: ParsedKey): string {
  return `SHA256:${createHash('sha256').update(key.getPublicSSH()).digest('base64').replace(/=+$/, '')}`;
}

/** `hash` is undefined for a key that has only one. */
export function isSignedBy(publicKey: string, data: Buffer, signature: Buffer, hash: string | undefined): boolean {
  const key = parseKey(publicKey);
  // A failure can come back as an Error, which is truthy.
  return !(key instanceof Error) && key.verify(data, signature, hash) === true;
}
