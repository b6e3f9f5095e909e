import type { CompressionOffer } from './compression-negotiation.ts';
import type { HostKey } from './host-keys.ts';
import { POST_QUANTUM_KEX } from './post-quantum-kex.ts';
import { type EncodedOffer, encodeOffer } from './ssh2-internals.ts';

// Dropbear sends its half of the exchange at once, guessing our first choice, and ssh2 discards even a right guess.
// So the list starts with the one name that nobody can guess: the marker for strict key exchange.
const KEX = [
  'kex-strict-s-v00@openssh.com',
  POST_QUANTUM_KEX,
  'curve25519-sha256',
  'curve25519-sha256@libssh.org',
  'diffie-hellman-group16-sha512',
  'diffie-hellman-group14-sha256',
];
const SIGNATURES = { ed25519: ['ssh-ed25519'], rsa: ['rsa-sha2-512', 'rsa-sha2-256'] };

// The client's order decides, and most put ChaCha20-Poly1305 first, which ssh2 is slowest at. So it is left out.
// Dropbear has neither GCM nor encrypt-then-MAC.
const EACH_WAY = {
  cipher: ['aes128-gcm@openssh.com', 'aes256-gcm@openssh.com', 'aes128-ctr', 'aes256-ctr'],
  mac: ['hmac-sha2-256-etm@openssh.com', 'hmac-sha2-512-etm@openssh.com', 'hmac-sha2-256'],
  lang: [],
};

/** What we offer in a key exchange. */
export function makeOffer(hostKeys: readonly HostKey[], { cs, sc }: CompressionOffer): EncodedOffer {
  const serverHostKey = hostKeys.flatMap(({ type }) => SIGNATURES[type]);
  return encodeOffer({ kex: KEX, serverHostKey, cs: { ...EACH_WAY, compress: cs }, sc: { ...EACH_WAY, compress: sc } });
}
