import { type Readable, Transform } from 'node:stream';

const MIB = 2 ** 20;
/**
 * The largest request bodies, in bytes. The limit with a token is higher because import mutations carry whole files.
 */
export const BODY_LIMITS = { anyone: MIB, withToken: 64 * MIB };

/** How long a body may take to arrive, unless it grows past the limit for requests without a token. */
const BODY_TIMEOUT_MS = 60_000;

/**
 * Passes the body on, and fails if it grows past the limit for requests without a token. `hasToken` can lift that
 * limit, and is called only when the limit is reached.
 */
export function limitBody(body: Readable, hasToken: () => Promise<boolean>): Readable {
  let size = 0;
  const timer = setTimeout(() => body.destroy(), BODY_TIMEOUT_MS).unref();
  body.once('close', () => clearTimeout(timer));
  const limited = new Transform({
    transform(chunk: Buffer, _, done) {
      const wasWithin = size <= BODY_LIMITS.anyone;
      size += chunk.length;
      if (!wasWithin || size <= BODY_LIMITS.anyone) return done(null, chunk);
      clearTimeout(timer);
      const tooLarge = Object.assign(new Error('Request body is too large'), { statusCode: 413 });
      hasToken().then((isAllowed) => (isAllowed ? done(null, chunk) : done(tooLarge)), done);
    },
  });
  return body.on('error', (error) => limited.destroy(error)).pipe(limited);
}
