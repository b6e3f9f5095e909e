import { clientText } from '../base-connection.ts';
import { ListenerError } from '../error.ts';
import { parseKey } from './key-crypto.ts';

/** The public keys that open the booth, each as `TYPE BASE64`. They are plain data, fit to send to a worker process. */
export type Operators = readonly string[];

// [options] type base64 [comment], where a quoted part of the options may hold spaces.
const KEY_LINE = /^(?:((?:"(?:\\.|[^"\\])*"|[^\s"])+)\s+)??((?:ssh|ecdsa|sk)-\S+)\s+(\S+)/;
const KEY_TYPE = /^(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp(256|384|521))$/;
// These take away nothing that an operator could use here. To ignore any other would grant more than was meant.
const HARMLESS_OPTION = /^(restrict|(no-)?(pty|user-rc|(agent|port|x11)-forwarding))$/i;

function parseLine(line: string): string {
  if (/PRIVATE KEY|^PuTTY-User-Key-File/.test(line))
    throw new Error('this is a private key; list its .pub file instead');
  if (line.includes('BEGIN SSH2 PUBLIC KEY')) throw new Error('convert this key with ssh-keygen -i -f FILE');
  const [, options, type, base64] = KEY_LINE.exec(line) ?? [];
  if (!type) throw new Error('expected a public key such as "ssh-ed25519 AAAA… name"');
  if (!KEY_TYPE.test(type)) throw new Error(`${clientText(type)} keys are not supported; use ed25519, ECDSA or RSA`);
  const option = options?.split(',').find((each) => !HARMLESS_OPTION.test(each));
  if (option !== undefined) {
    throw new Error(`the option "${clientText(option.replace(/=.*/, ''))}" is not supported; remove it or the key`);
  }
  const key = parseKey(`${type} ${base64}`);
  if (key instanceof Error) throw new Error(`the ${type} key is damaged; it must be whole, and on one line`);
  return `${type} ${key.getPublicSSH().toString('base64')}`;
}

/** Reads OpenSSH's authorized_keys format. A bad line is a `ListenerError` that names the file and the line. */
export function parseOperators(text: string, file: string): Operators {
  return text.split(/\r\n|\r|\n/).flatMap((untrimmed, index) => {
    const line = untrimmed.trim();
    try {
      return line === '' || line.startsWith('#') ? [] : [parseLine(line)];
    } catch (error) {
      throw new ListenerError(`${file}, line ${index + 1}: ${(error as Error).message}`);
    }
  });
}
