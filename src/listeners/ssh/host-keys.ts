import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode, explainFileError, ListenerError } from '../error.ts';
import { fingerprint, generateKey, type KeyType, parseKey } from './key-crypto.ts';

/** It is plain data, fit to send to a worker process. */
export interface HostKey {
  readonly type: KeyType;
  /** As ssh shows it: `SHA256:…`. */
  readonly fingerprint: string;
  readonly privateKey: string;
}

const TYPES: readonly KeyType[] = ['ed25519', 'rsa'];

/** A key is ASCII, so any other byte is a byte-order mark or half of a UTF-16 character, left by an editor. */
function tidy(text: string): string {
  const lines = text.replace(/[^\n\r -~]/g, '').split(/[\n\r]/);
  return lines.flatMap((line) => line.trim() || []).join('\n');
}

/** Reads the keys in a folder, named as OpenSSH names them, and makes those that are missing. It never replaces one. */
export async function loadHostKeys(folder: string, onMade?: () => void): Promise<HostKey[]> {
  const pathOf = (type: KeyType): string => join(folder, `ssh_host_${type}_key`);
  const keys: HostKey[] = [];
  // A key that cannot be used stops the start before any other is made.
  const found: (HostKey | undefined)[] = [];
  for (const type of TYPES) found.push(await readKey(pathOf(type), type));
  for (const [index, type] of TYPES.entries()) keys.push(found[index] ?? (await makeKey(pathOf(type), type)));
  if (found.includes(undefined)) onMade?.();
  return keys;
}

async function readKey(path: string, type: KeyType): Promise<HostKey | undefined> {
  const unusable = (cause: string): ListenerError =>
    new ListenerError(`${path}: cannot read this host key: ${cause}; mend it, or move it away to have a new one made`);
  let privateKey: string;
  try {
    privateKey = tidy(await readFile(path, 'latin1'));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw unusable(explainFileError(error));
  }
  const key = parseKey(privateKey);
  if (key instanceof Error) {
    throw unusable(/passphrase/.test(key.message) ? 'it has a passphrase' : 'it is damaged, or is not an SSH key');
  }
  if (!key.isPrivateKey()) throw unusable('it is only the public half');
  if (key.type !== `ssh-${type}`) throw unusable(`it is of type ${key.type}, not ${type}`);
  return { type, fingerprint: fingerprint(key), privateKey };
}

async function makeKey(path: string, type: KeyType): Promise<HostKey> {
  try {
    await makeFolder(dirname(path));
    await create(path, await generateKey(type));
  } catch (error) {
    throw new ListenerError(`${path}: cannot write a new host key: ${explainFileError(error)}; see --hostkeys`, {
      cause: error,
    });
  }
  const key = await readKey(path, type);
  if (!key) throw new ListenerError(`${path}: cannot read this host key: it is a link to nothing`);
  return key;
}

/** Node's recursive mkdir never returns where a folder exists but says ENOENT to a new one, as /proc does. */
async function makeFolder(path: string): Promise<void> {
  if (!existsSync(dirname(path)) && dirname(path) !== path) await makeFolder(dirname(path));
  await mkdir(path, 0o700).catch((error) => (existsSync(path) ? undefined : Promise.reject(error)));
}

/** The file appears whole or not at all. When another server gets there first, its key stands. */
async function create(path: string, text: string): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`;
  const file = await open(draft, 'wx', 0o600);
  try {
    await file.writeFile(text);
    await file.sync();
    // Some file systems have no hard links.
    await link(draft, path).catch((error) => (errorCode(error) === 'EEXIST' ? undefined : rename(draft, path)));
  } finally {
    await rm(draft, { force: true });
    await file.close();
  }
}
