// The server's half of mlkem768x25519-sha256, as in draft-ietf-sshm-mlkem-hybrid-kex. An eavesdropper has to break both
// ML-KEM and X25519. OpenSSH 10.1 and later warn their user of a server that offers no such key exchange.
import { createHash, createPublicKey, diffieHellman, generateKeyPairSync } from 'node:crypto';
import { ml_kem768 } from '@noble/post-quantum/ml-kem.js';

export const POST_QUANTUM_KEX = 'mlkem768x25519-sha256';

const MLKEM_KEY_BYTES = 1184;
const X25519_KEY_BYTES = 32;
// Node takes and gives an X25519 key as this header followed by the key's own bytes.
const SPKI_HEADER = Buffer.from('302a300506032b656e032100', 'hex');
const SPKI = { type: 'spki', format: 'der' } as const;

/**
 * The client's share is its ML-KEM key and then its X25519 key. The reply is the ML-KEM ciphertext and then our
 * X25519 key. It throws if either of the client's keys is not valid.
 */
export function answerKeyShare(share: Buffer): { reply: Buffer; secret: Buffer } {
  if (share.length !== MLKEM_KEY_BYTES + X25519_KEY_BYTES) throw new Error(`a key share of ${share.length} bytes`);
  const { cipherText, sharedSecret } = ml_kem768.encapsulate(share.subarray(0, MLKEM_KEY_BYTES));
  const theirs = createPublicKey({ ...SPKI, key: Buffer.concat([SPKI_HEADER, share.subarray(MLKEM_KEY_BYTES)]) });
  const ours = generateKeyPairSync('x25519');
  const classicalSecret = diffieHellman({ privateKey: ours.privateKey, publicKey: theirs });
  return {
    reply: Buffer.concat([cipherText, ours.publicKey.export(SPKI).subarray(SPKI_HEADER.length)]),
    secret: createHash('sha256').update(sharedSecret).update(classicalSecret).digest(),
  };
}
