import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream } from 'node:stream/web';
import { CookieJar } from 'tough-cookie';
import { DensifyError } from '../../../errors/densify-error.js';
import { SECOND } from '../../../geodesy/coordinates/epoch.js';
import { SOFTWARE } from '../../1-base/workspace/version.js';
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

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/**
 * Whether a host may be sent its own .netrc entry, which is the only entry that it ever gets. Without TLS, that is
 * allowed only for the host that the source names and for this machine.
 */
export function mayLogIn(address: URL, origin: URL): boolean {
  const { protocol, hostname } = address;
  return protocol === 'https:' || hostname === origin.hostname || /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** The address to which a redirect leads. It must hold no credentials, and use HTTPS or the same protocol as `from`. */
export function redirected(from: URL, location: string): URL {
  const next = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (next && !next.username && !next.password && (next.protocol === 'https:' || next.protocol === from.protocol))
    return next;
  throw new HostError(
    `${withoutQuery(from)} redirects to an address that is invalid or less secure, so the redirect was not followed.`,
    true,
  );
}

function loginHint({ hostname }: URL, { logins }: RemoteAccess): string {
  return logins.has(hostname) ? `Check the entry for ${hostname} in .netrc.` : `Give ${hostname} an entry in .netrc.`;
}

function statusError({ status, headers }: Response, address: URL, access: RemoteAccess): HostError {
  const message = `${withoutQuery(address)} answered with status ${status}.`;
  if (status === 401 || status === 403)
    return new HostError(`${message} ${loginHint(address, access)}`, status === 401);
  const after = headers.get('retry-after') ?? '';
  const waitMs = (/^\d+$/.test(after) ? Number(after) * SECOND : Date.parse(after) - Date.now()) || 0;
  return new HostError(message, status === 429 || waitMs > 0, waitMs);
}

function isWebPage(bytes: Buffer): boolean {
  return /^\s*</.test(bytes.toString('utf8', 0, 1000));
}

/** Redirects are followed here and not by `fetch`, because each host has its own cookies and credentials. */
async function fetchWithRedirects(
  origin: URL,
  etag: string | undefined,
  { jar, access, signal }: { jar: CookieJar; access: RemoteAccess; signal: AbortSignal },
): Promise<{ response: Response; address: URL }> {
  for (let [address, hops] = [origin, 0]; hops <= MOST_REDIRECTS; hops++) {
    const login = mayLogIn(address, origin) ? access.logins.get(address.hostname) : undefined;
    const cookie = await jar.getCookieString(address.href);
    const headers = {
      'user-agent': SOFTWARE.replace(' ', '/'),
      'accept-encoding': 'identity',
      ...(login && { authorization: `Basic ${Buffer.from(`${login.user}:${login.password}`).toString('base64')}` }),
      ...(cookie && { cookie }),
      ...(etag && { 'if-none-match': etag }),
    };
    const response = await fetch(address, { headers, redirect: 'manual', signal });
    for (const text of response.headers.getSetCookie()) await jar.setCookie(text, address.href, { ignoreError: true });
    const location = response.headers.get('location');
    if (!REDIRECTS.includes(response.status) || location === null) return { response, address };
    await response.body?.cancel();
    address = redirected(address, location);
  }
  throw new HostError(
    `${withoutQuery(origin)} redirected more than ${MOST_REDIRECTS} times. A login may have failed.`,
    true,
  );
}

async function download(
  origin: URL,
  knownVersion: string | null,
  jar: CookieJar,
  access: RemoteAccess,
  monitor: TransferMonitor,
): Promise<FetchResult> {
  const [knownAddress, knownTag] = knownVersion?.split('\n') ?? [];
  const etag = knownAddress === withoutQuery(origin) ? knownTag : undefined;
  const { response, address } = await fetchWithRedirects(origin, etag, { jar, access, signal: monitor.signal });
  const { status, headers, body } = response;
  if (status === 404 || status === 410) return { kind: 'missing' };
  if (status === 304 && etag) return { kind: 'same' };
  if (status !== 200 || !body) throw statusError(response, address, access);
  const [tag, modified, length] = ['etag', 'last-modified', 'content-length'].map((name) => headers.get(name));
  const version = tag || modified ? [withoutQuery(origin), tag, modified, length].join('\n') : null;
  if (version !== null && version === knownVersion) return { kind: 'same' };
  if (Number(length) > access.mostBytes) throw tooLargeError(origin, access.mostBytes);
  const { sink, bytes } = collectBytes(origin, access.mostBytes, monitor.onData);
  await pipeline(Readable.fromWeb(body as ReadableStream), sink);
  const received = bytes();
  if (isWebPage(received))
    throw new HostError(
      `${withoutQuery(address)} sent a web page instead of the file, probably for a login. ${loginHint(address, access)}`,
    );
  return { kind: 'file', bytes: received, version };
}

interface TransferMonitor {
  readonly signal: AbortSignal;
  onData(): void;
}

export function createHttpClient(access: RemoteAccess): RemoteClient {
  const jar = new CookieJar();
  const seconds = access.timeoutMs / SECOND;
  const get = async (origin: URL, knownVersion: string | null): Promise<FetchResult> => {
    const aborter = new AbortController();
    const end = (why: string) => (): void => aborter.abort(new HostError(`${withoutQuery(origin)} ${why}.`));
    const idleTimer = setTimeout(end(`has sent nothing for ${seconds} s`), access.timeoutMs);
    const transferTimer = setTimeout(
      end(`took more than ${TIMEOUTS_PER_TRANSFER * seconds} s`),
      TIMEOUTS_PER_TRANSFER * access.timeoutMs,
    );
    const onStop = (): void => aborter.abort(access.signal.reason);
    access.signal.addEventListener('abort', onStop);
    try {
      return await download(origin, knownVersion, jar, access, {
        signal: aborter.signal,
        onData: () => idleTimer.refresh(),
      });
    } catch (error) {
      aborter.signal.throwIfAborted();
      throw error instanceof DensifyError ? error : transferError(origin, error);
    } finally {
      for (const timer of [idleTimer, transferTimer]) clearTimeout(timer);
      access.signal.removeEventListener('abort', onStop);
      // Discards a response body that was not read.
      aborter.abort();
    }
  };
  return { get, close: () => {} };
}
