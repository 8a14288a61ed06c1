import { isIP } from 'node:net';
import { availableParallelism, homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { DensifyError } from '../../errors/densify-error.js';
import { BACKEND_CHOICES, type BackendChoice } from '../../geodesy/linalg/backend.js';

import { DEFAULT_LIMITS, type RequestLimits } from '../../jobs/1-base/workspace/allowance.js';

/** What `startHttp` takes from the environment. */
export interface HttpSettings {
  readonly uploadMegabytes?: number;
  /** The web origins whose pages may call the server, or `*` for all. */
  readonly corsOrigins?: readonly string[];
  readonly cacheSeconds?: number;
  /** Whether reading the archive also needs a token. */
  readonly isPrivate?: boolean;
  readonly requestsPerMinute?: number;
  readonly proxies?: readonly string[];
  readonly limits?: Partial<RequestLimits>;
}

export interface Config {
  readonly databaseUrl?: string;
  readonly dataFolder: string;
  readonly postgresBin?: string;
  readonly host: string;
  /** Undefined if PORT is not set. */
  readonly port?: number;
  readonly threads: number;
  readonly backend: BackendChoice;
  readonly logLevel: string;
  readonly token?: string;
  readonly chainFile?: string;
  readonly http: HttpSettings;
}

export const portSchema = z.coerce.number('expected a port number').int().min(0).max(65535);

const positive = z.coerce.number().positive();

function isAddressOrRange(text: string): boolean {
  const [, address = '', bits = '1'] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(text) ?? [];
  return isIP(address) > 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

const environment = z.object({
  DATABASE_URL: z
    .string()
    .regex(/^(postgres(ql)?|socket):/, 'expected postgres://user:password@host:port/database')
    .optional(),
  DENSIFY_DATA: z.string().optional(),
  DENSIFY_POSTGRES_BIN: z.string().optional(),
  DENSIFY_HOST: z.string().default('127.0.0.1'),
  PORT: portSchema.optional(),
  // The default is at least 2, so that a long job leaves a thread for requests. It is at most 8, because each thread
  // can hold a large matrix.
  DENSIFY_THREADS: z.coerce
    .number()
    .int()
    .min(1)
    .max(256)
    .default(Math.min(8, Math.max(2, availableParallelism()))),
  DENSIFY_LINALG: z.enum(BACKEND_CHOICES).default('auto'),
  DENSIFY_REQUEST_SECONDS: positive.default(DEFAULT_LIMITS.requestSeconds),
  DENSIFY_REQUEST_MEGABYTES: positive.default(DEFAULT_LIMITS.requestMegabytes),
  DENSIFY_REQUEST_FIELDS: positive.default(DEFAULT_LIMITS.requestFields),
  DENSIFY_TIMEOUT_SECONDS: positive.optional(),
  DENSIFY_STATEMENT_SECONDS: positive.default(DEFAULT_LIMITS.statementSeconds),
  DENSIFY_REQUESTS_PER_MINUTE: z.coerce.number().int().min(0).optional(),
  DENSIFY_PROXIES: z
    .string()
    .transform((list) => list.split(',').map((address) => address.trim()))
    .refine(
      (list) => list.every(isAddressOrRange),
      'expected addresses such as 127.0.0.1 or 10.0.0.0/8, separated by commas',
    )
    .optional(),
  DENSIFY_PRIVATE: z.stringbool('expected true or false').optional(),
  DENSIFY_LOG_LEVEL: z.enum(['silent', 'error', 'warn', 'info', 'debug']).default('info'),
  DENSIFY_CONFIG: z.string().optional(),
  DENSIFY_UPLOAD_MEGABYTES: z.coerce.number().positive().max(2000).optional(),
  DENSIFY_CORS_ORIGINS: z
    .string()
    .transform((list) => list.split(',').map((origin) => origin.trim().replace(/\/$/, '').toLowerCase()))
    .refine(
      (origins) => origins.every((origin) => /^(\*|https?:\/\/[^/*\s]+)$/.test(origin)),
      'expected * or origins such as https://maps.example.org, separated by commas',
    )
    .optional(),
  DENSIFY_CACHE_SECONDS: z.coerce.number().int().min(0).optional(),
  DENSIFY_TOKEN: z.string().optional(),
});

/** An empty variable counts as unset. No message repeats a value, since some are secrets. */
export function readConfig(env: NodeJS.ProcessEnv = process.env): Config {
  const parsed = environment.safeParse(Object.fromEntries(Object.entries(env).filter(([, value]) => value)));
  if (!parsed.success)
    throw new DensifyError(
      'BAD_CONFIGURATION',
      parsed.error.issues.map(({ path, message }) => `${path.join()}: ${message}.`).join(' '),
    );
  const settings = parsed.data;
  return {
    databaseUrl: settings.DATABASE_URL,
    dataFolder: resolve(settings.DENSIFY_DATA ?? join(homedir(), '.densify')),
    postgresBin: settings.DENSIFY_POSTGRES_BIN && resolve(settings.DENSIFY_POSTGRES_BIN),
    host: settings.DENSIFY_HOST,
    port: settings.PORT,
    threads: settings.DENSIFY_THREADS,
    backend: settings.DENSIFY_LINALG,
    logLevel: settings.DENSIFY_LOG_LEVEL,
    token: settings.DENSIFY_TOKEN,
    chainFile: settings.DENSIFY_CONFIG,
    http: {
      uploadMegabytes: settings.DENSIFY_UPLOAD_MEGABYTES,
      corsOrigins: settings.DENSIFY_CORS_ORIGINS,
      cacheSeconds: settings.DENSIFY_CACHE_SECONDS,
      isPrivate: settings.DENSIFY_PRIVATE,
      requestsPerMinute: settings.DENSIFY_REQUESTS_PER_MINUTE,
      proxies: settings.DENSIFY_PROXIES,
      limits: {
        requestSeconds: settings.DENSIFY_REQUEST_SECONDS,
        requestMegabytes: settings.DENSIFY_REQUEST_MEGABYTES,
        requestFields: settings.DENSIFY_REQUEST_FIELDS,
        timeoutSeconds:
          settings.DENSIFY_TIMEOUT_SECONDS ??
          Math.max(DEFAULT_LIMITS.timeoutSeconds, 4 * settings.DENSIFY_REQUEST_SECONDS),
        statementSeconds: settings.DENSIFY_STATEMENT_SECONDS,
      },
    },
  };
}
