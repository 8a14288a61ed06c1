import { Client, FTPError } from 'basic-ftp';
import { DensifyError } from '../../../errors/densify-error.js';
import {
  type Access,
  type Answer,
  collector,
  HostError,
  type Remote,
  TIMEOUTS_FOR_A_FILE,
  tooLarge,
  unreachable,
} from './remote.js';
import { shown } from './template.js';

const NO_SUCH_FILE = 550;
const NOT_LOGGED_IN = 530;
const IMPLICIT_TLS_PORT = '990';

/** Undefined where the server refuses, as some do any SIZE or MDTM. */
function ifAnswered<T>(asking: Promise<T>): Promise<T | undefined> {
  return asking.catch((error) => (error instanceof FTPError && error.code >= 500 ? undefined : Promise.reject(error)));
}

async function logIn(client: Client, { protocol, hostname, port }: URL, { logins }: Access): Promise<void> {
  await client.access({
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port || 21),
    secure: protocol === 'ftps:' && (port === IMPLICIT_TLS_PORT ? 'implicit' : true),
    ...logins.get(hostname),
  });
}

async function download(client: Client, address: URL, known: string | null, { mostBytes }: Access): Promise<Answer> {
  // As RFC 1738 has it, the path starts at the login folder. %2F in front makes it absolute.
  const path = decodeURIComponent(address.pathname.slice(1));
  const size = await ifAnswered(client.size(path));
  const modified = size === undefined ? undefined : await ifAnswered(client.lastMod(path));
  const version = modified ? [shown(address), size, modified.getTime()].join('\n') : null;
  if (version !== null && version === known) return { kind: 'same' };
  if (Number(size) > mostBytes) throw tooLarge(address, mostBytes);
  const { sink, bytes } = collector(address, mostBytes);
  try {
    await client.downloadTo(sink, path);
  } catch (error) {
    if (error instanceof FTPError && error.code === NO_SUCH_FILE && size === undefined) return { kind: 'missing' };
    throw sink.errored instanceof DensifyError ? sink.errored : error;
  }
  const whole = bytes();
  if (whole.length !== (size ?? whole.length))
    throw new DensifyError(
      'CANNOT_FETCH',
      `${shown(address)} has ${size} bytes, and ${whole.length} came. It may still be being written.`,
    );
  return { kind: 'file', bytes: whole, version };
}

/** It keeps one connection, for as long as the host stays the same and nothing fails. */
export function ftpRemote(access: Access): Remote {
  let open: { client: Client; host: string } | undefined;
  const close = (): void => {
    open?.client.close();
    open = undefined;
  };
  const get = async (address: URL, known: string | null): Promise<Answer> => {
    const host = `${address.protocol}${address.host}`;
    if (open?.host !== host || open.client.closed) close();
    const isNew = !open;
    // The data goes to the host that was named, whatever its PASV reply says.
    open ??= { client: new Client(access.timeoutMs, { allowSeparateTransferHost: false }), host };
    const { client } = open;
    let isLate = false;
    const whole = setTimeout(() => {
      isLate = true;
      close();
    }, TIMEOUTS_FOR_A_FILE * access.timeoutMs);
    access.signal.addEventListener('abort', close);
    try {
      if (isNew) await logIn(client, address, access);
      return await download(client, address, known, access);
    } catch (error) {
      close();
      access.signal.throwIfAborted();
      if (error instanceof DensifyError) throw error;
      if (error instanceof FTPError && error.code === NOT_LOGGED_IN)
        throw new HostError(`${address.hostname} refuses the login. Check its entry in .netrc.`, true);
      throw unreachable(address, isLate ? new Error('it takes too long') : error);
    } finally {
      clearTimeout(whole);
      access.signal.removeEventListener('abort', close);
    }
  };
  return { get, close };
}
