import { Client, FTPError } from 'basic-ftp';
import { DensifyError } from '../../../errors/densify-error.js';
import {
  collectBytes,
  type FetchResult,
  HostError,
  type RemoteAccess,
  type RemoteClient,
  TIMEOUTS_PER_TRANSFER,
  tooLargeError,
  transferError,
} from './remote.js';
import { withoutQuery } from './template.js';

const NO_SUCH_FILE = 550;
const NOT_LOGGED_IN = 530;
const IMPLICIT_TLS_PORT = '990';

/** Undefined if the server refuses the command. Some servers refuse every SIZE or MDTM. */
function unlessRefused<T>(reply: Promise<T>): Promise<T | undefined> {
  return reply.catch((error) => (error instanceof FTPError && error.code >= 500 ? undefined : Promise.reject(error)));
}

async function logIn(client: Client, { protocol, hostname, port }: URL, { logins }: RemoteAccess): Promise<void> {
  await client.access({
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port || 21),
    secure: protocol === 'ftps:' && (port === IMPLICIT_TLS_PORT ? 'implicit' : true),
    ...logins.get(hostname),
  });
}

async function download(
  client: Client,
  address: URL,
  knownVersion: string | null,
  { mostBytes }: RemoteAccess,
): Promise<FetchResult> {
  // Following RFC 1738, the path is relative to the login folder. A leading %2F makes it absolute.
  const path = decodeURIComponent(address.pathname.slice(1));
  const size = await unlessRefused(client.size(path));
  const modified = size === undefined ? undefined : await unlessRefused(client.lastMod(path));
  const version = modified ? [withoutQuery(address), size, modified.getTime()].join('\n') : null;
  if (version !== null && version === knownVersion) return { kind: 'same' };
  if (Number(size) > mostBytes) throw tooLargeError(address, mostBytes);
  const { sink, bytes } = collectBytes(address, mostBytes);
  try {
    await client.downloadTo(sink, path);
  } catch (error) {
    if (error instanceof FTPError && error.code === NO_SUCH_FILE && size === undefined) return { kind: 'missing' };
    throw sink.errored instanceof DensifyError ? sink.errored : error;
  }
  const received = bytes();
  if (received.length !== (size ?? received.length))
    throw new DensifyError(
      'CANNOT_FETCH',
      `${withoutQuery(address)} has ${size} bytes, but ${received.length} were received. The file may still be being written.`,
    );
  return { kind: 'file', bytes: received, version };
}

/** The client reuses one connection for as long as the host stays the same and nothing fails. */
export function createFtpClient(access: RemoteAccess): RemoteClient {
  let open: { client: Client; host: string } | undefined;
  const close = (): void => {
    open?.client.close();
    open = undefined;
  };
  const get = async (address: URL, knownVersion: string | null): Promise<FetchResult> => {
    const host = `${address.protocol}${address.host}`;
    if (open?.host !== host || open.client.closed) close();
    const isNew = !open;
    // The data connection goes to the host in the address, whichever host the PASV reply names.
    open ??= { client: new Client(access.timeoutMs, { allowSeparateTransferHost: false }), host };
    const { client } = open;
    let isLate = false;
    const transferTimer = setTimeout(() => {
      isLate = true;
      close();
    }, TIMEOUTS_PER_TRANSFER * access.timeoutMs);
    access.signal.addEventListener('abort', close);
    try {
      if (isNew) await logIn(client, address, access);
      return await download(client, address, knownVersion, access);
    } catch (error) {
      close();
      access.signal.throwIfAborted();
      if (error instanceof DensifyError) throw error;
      if (error instanceof FTPError && error.code === NOT_LOGGED_IN)
        throw new HostError(`${address.hostname} refuses the login. Check its entry in .netrc.`, true);
      throw transferError(address, isLate ? new Error('it took too long') : error);
    } finally {
      clearTimeout(transferTimer);
      access.signal.removeEventListener('abort', close);
    }
  };
  return { get, close };
}
