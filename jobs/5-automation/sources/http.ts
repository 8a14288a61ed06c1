import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream } from 'node:stream/web';
import { CookieJar } from 'tough-cookie';
import { DensifyError } from '../../../errors/densify-error.js';
import { SECOND } from '../../../geodesy/coordinates/epoch.js';
import { SOFTWARE } from '../../1-base/workspace/version.js';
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

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** A host gets only its own entry. In the clear it gets that only if the source names it, or if it is this machine. */
export function mayLogIn(address: URL, origin: URL): boolean {
  const { protocol, hostname } = address;
  return protocol === 'https:' || hostname === origin.hostname || /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

export function redirected(from: URL, location: string): URL {
  const next = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (next && !next.username && !next.password && (next.protocol === 'https:' || next.protocol === from.protocol))
    return next;
  throw new HostError(`${shown(from)} redirects to an address that is invalid, or less secure than itself.`, true);
}

function loginHint({ hostname }: URL, { logins }: Access): string {
  return logins.has(hostname) ? `Check the entry for ${hostname} in .netrc.` : `Give ${hostname} an entry in .netrc.`;
}

function refusal({ status, headers }: Response, address: URL, access: Access): HostError {
  const said = `${shown(address)} answers with status ${status}.`;
  if (status === 401 || status === 403) return new HostError(`${said} ${loginHint(address, access)}`, status === 401);
  const after = headers.get('retry-after') ?? '';
  const waitMs = (/^\d+$/.test(after) ? Number(after) * SECOND : Date.parse(after) - Date.now()) || 0;
  return new HostError(said, status === 429 || waitMs > 0, waitMs);
}

function isWebPage(bytes: Buffer): boolean {
  return /^\s*</.test(bytes.toString('utf8', 0, 1000));
}

/** Redirects are followed here, since each host has its own cookies and credentials. */
async function follow(
  origin: URL,
  etag: string | undefined,
  { jar, access, signal }: { jar: CookieJar; access: Access; signal: AbortSignal },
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
  throw new HostError(`${shown(origin)} redirects over ${MOST_REDIRECTS} times. A login may have failed.`, true);
}

async function download(
  origin: URL,
  known: string | null,
  jar: CookieJar,
  access: Access,
  watch: Watch,
): Promise<Answer> {
  const [knownAddress, knownTag] = known?.split('\n') ?? [];
  const etag = knownAddress === shown(origin) ? knownTag : undefined;
  const { response, address } = await follow(origin, etag, { jar, access, signal: watch.signal });
  const { status, headers, body } = response;
  if (status === 404 || status === 410) return { kind: 'missing' };
  if (status === 304 && etag) return { kind: 'same' };
  if (status !== 200 || !body) throw refusal(response, address, access);
  const [tag, modified, length] = ['etag', 'last-modified', 'content-length'].map((name) => headers.get(name));
  const version = tag || modified ? [shown(origin), tag, modified, length].join('\n') : null;
  if (version !== null && version === known) return { kind: 'same' };
  if (Number(length) > access.mostBytes) throw tooLarge(origin, access.mostBytes);
  const { sink, bytes } = collector(origin, access.mostBytes, watch.onData);
  await pipeline(Readable.fromWeb(body as ReadableStream), sink);
  const whole = bytes();
  if (isWebPage(whole))
    throw new HostError(
      `${shown(address)} gives a web page in the place of the file, probably for a login. ${loginHint(address, access)}`,
    );
  return { kind: 'file', bytes: whole, version };
}

interface Watch {
  readonly signal: AbortSignal;
  onData(): void;
}

export function httpRemote(access: Access): Remote {
  const jar = new CookieJar();
  const seconds = access.timeoutMs / SECOND;
  const get = async (origin: URL, known: string | null): Promise<Answer> => {
    const ending = new AbortController();
    const end = (why: string) => (): void => ending.abort(new HostError(`${shown(origin)} ${why}.`));
    const silence = setTimeout(end(`has sent nothing for ${seconds} s`), access.timeoutMs);
    const whole = setTimeout(
      end(`takes over ${TIMEOUTS_FOR_A_FILE * seconds} s`),
      TIMEOUTS_FOR_A_FILE * access.timeoutMs,
    );
    const onStop = (): void => ending.abort(access.signal.reason);
    access.signal.addEventListener('abort', onStop);
    try {
      return await download(origin, known, jar, access, { signal: ending.signal, onData: () => silence.refresh() });
    } catch (error) {
      ending.signal.throwIfAborted();
      throw error instanceof DensifyError ? error : unreachable(origin, error);
    } finally {
      for (const timer of [silence, whole]) clearTimeout(timer);
      access.signal.removeEventListener('abort', onStop);
      // Drops a body that was not read.
      ending.abort();
    }
  };
  return { get, close: () => {} };
}
