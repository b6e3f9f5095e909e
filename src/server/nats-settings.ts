import type { Logger } from 'pino';
import type { GenericSchema } from 'valibot';
import { SettingsError } from '../config/error.ts';
import { readSettingsFile } from '../config/load.ts';
import type { Settings } from '../config/settings.ts';
import { Bus } from '../relay/nats/bus.ts';
import { clientOptions, type NatsOptions, type Secret } from '../relay/nats/options.ts';

async function readSecret(file: string | undefined): Promise<Secret | undefined> {
  return file === undefined ? undefined : { file, text: (await readSettingsFile(file)).text };
}

/** Reads the files that the settings name, and throws a `SettingsError` for whatever can be seen to be wrong. */
export async function natsOptionsOf(settings: Settings): Promise<NatsOptions> {
  const options = {
    urls: settings.nats,
    subject: settings.natsSubject,
    user: settings.natsUser,
    password: settings.natsPassword,
    token: settings.natsToken,
    creds: await readSecret(settings.natsCreds),
    nkey: await readSecret(settings.natsNkey),
    ca: await readSecret(settings.natsTlsCa),
    cert: await readSecret(settings.natsTlsCert),
    key: await readSecret(settings.natsTlsKey),
  };
  try {
    clientOptions(options);
  } catch (error) {
    throw error instanceof RangeError ? new SettingsError(error.message) : error;
  }
  return options;
}

export async function openBus<Outgoing extends { readonly type: string }, Incoming>(
  settings: Settings,
  schema: GenericSchema<Incoming>,
  log: Logger,
): Promise<Bus<Outgoing, Incoming>> {
  return Bus.open(await natsOptionsOf(settings), schema, log);
}
