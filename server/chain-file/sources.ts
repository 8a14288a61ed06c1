import { SECOND } from '../../geodesy/coordinates/epoch.js';
import { READY_SOURCES, type ReadySource } from '../../jobs/5-automation/sources/ready.js';
import type { FolderSource, RemoteSource, Source } from '../../jobs/5-automation/sources/source.js';
import { templateProblem } from '../../jobs/5-automation/sources/template.js';
import { type ChainFile, ChainFileError } from './shape.js';

type SourceEntry = ChainFile['sources'][number];
type ErrorAtKey = (key: keyof SourceEntry | undefined, message: string) => ChainFileError;
/** The settings of a source that depend on its kind, remote or folder. */
type KindSettings<S extends Source> = Omit<S, 'name' | 'network' | 'mostBytes' | 'retryMs'>;

/** A source locates its files with `use`, `url` or `folder`. Each of those allows only some of these other keys. */
const DEPENDENT_KEYS = {
  use: ['centre', 'fromWeek', 'toWeek', 'recentWeeks', 'timeoutSeconds'],
  url: ['span', 'fromWeek', 'toWeek', 'recentWeeks', 'timeoutSeconds'],
  folder: ['pattern', 'settleSeconds'],
} as const;
const LOCATION_KEYS = ['use', 'url', 'folder'] as const;

function readyEntry({ use = '', centre }: SourceEntry, errorAt: ErrorAtKey): ReadySource {
  const ready = READY_SOURCES.get(use.toLowerCase());
  if (!ready) throw errorAt('use', `expected one of ${[...READY_SOURCES.keys()].join(', ')}`);
  if (ready.urls.some((url) => /\{ccc\}/i.test(url)) !== (centre !== undefined))
    throw errorAt(
      'use',
      centre
        ? `${use} does not take the key centre`
        : `${use} needs centre, the three-letter code of an analysis centre`,
    );
  const named = (url: string): string => url.replace('{CCC}', `${centre}`).replace('{ccc}', `${centre}`.toLowerCase());
  return { ...ready, urls: ready.urls.map(named) };
}

function remoteSettings(entry: SourceEntry, errorAt: ErrorAtKey): KindSettings<RemoteSource> {
  const { fromWeek, toWeek, recentWeeks = 12, timeoutSeconds = 60 } = entry;
  const { urls, span, scope } = entry.url
    ? { urls: entry.url, span: entry.span ?? 'WEEK', scope: undefined }
    : readyEntry(entry, errorAt);
  for (const url of urls) {
    const fault = templateProblem(url, span);
    if (fault) throw errorAt('url', fault);
  }
  if (fromWeek === undefined) throw errorAt(undefined, 'this source needs fromWeek, the first GPS week to fetch');
  if (fromWeek > (toWeek ?? Infinity)) throw errorAt('toWeek', 'it is before fromWeek');
  return {
    kind: 'remote',
    urls,
    span,
    scope: entry.scope ?? scope,
    firstWeek: fromWeek,
    lastWeek: toWeek,
    recentWeeks,
    timeoutMs: timeoutSeconds * SECOND,
  };
}

function folderSettings(
  { scope, pattern = '**', settleSeconds = 10 }: SourceEntry,
  folder: string,
): KindSettings<FolderSource> {
  return { kind: 'folder', scope, folder, pattern, settleMs: settleSeconds * SECOND };
}

export function sourceOf(entry: SourceEntry, index: number, pathOf: (written: string) => string): Source {
  const errorAt: ErrorAtKey = (key, message) => new ChainFileError(['sources', index, ...(key ? [key] : [])], message);
  const [location, second] = LOCATION_KEYS.filter((key) => entry[key] !== undefined);
  if (!location || second) throw errorAt(second, 'a source takes exactly one of use, url and folder');
  const own: readonly string[] = DEPENDENT_KEYS[location];
  const stray = LOCATION_KEYS.flatMap((other) => DEPENDENT_KEYS[other]).find(
    (key) => entry[key] !== undefined && !own.includes(key),
  );
  if (stray) throw errorAt(stray, `it does not go with ${location}`);
  return {
    name: entry.name ?? entry.network,
    network: entry.network,
    ...(entry.statedFrame !== undefined && { statedFrame: entry.statedFrame }),
    mostBytes: entry.maxMegabytes * 1e6,
    retryMs: entry.retrySeconds * SECOND,
    ...(entry.folder === undefined ? remoteSettings(entry, errorAt) : folderSettings(entry, pathOf(entry.folder))),
  };
}
