import { SECOND } from '../../geodesy/coordinates/epoch.js';
import { READY_SOURCES, type ReadySource } from '../../jobs/5-automation/sources/ready.js';
import type { FolderSource, RemoteSource, Source } from '../../jobs/5-automation/sources/source.js';
import { templateFault } from '../../jobs/5-automation/sources/template.js';
import { Fault, type Written } from './shape.js';

type Entry = Written['sources'][number];
type Complain = (key: keyof Entry | undefined, message: string) => Fault;
type Own<S extends Source> = Omit<S, 'name' | 'network' | 'mostBytes' | 'retryMs'>;

/** The keys that go with only some of the three ways to say where the files are. */
const OWN_KEYS = {
  use: ['centre', 'fromWeek', 'toWeek', 'recentWeeks', 'timeoutSeconds'],
  url: ['span', 'fromWeek', 'toWeek', 'recentWeeks', 'timeoutSeconds'],
  folder: ['pattern', 'settleSeconds'],
} as const;
const WAYS = ['use', 'url', 'folder'] as const;

function readyEntry({ use = '', centre }: Entry, complain: Complain): ReadySource {
  const ready = READY_SOURCES.get(use.toLowerCase());
  if (!ready) throw complain('use', `expected one of ${[...READY_SOURCES.keys()].join(', ')}`);
  if (ready.urls.some((url) => /\{ccc\}/i.test(url)) !== (centre !== undefined))
    throw complain(
      'use',
      centre ? `${use} takes no centre` : `${use} needs centre, an analysis centre's three letters`,
    );
  const named = (url: string): string => url.replace('{CCC}', `${centre}`).replace('{ccc}', `${centre}`.toLowerCase());
  return { ...ready, urls: ready.urls.map(named) };
}

function remote(entry: Entry, complain: Complain): Own<RemoteSource> {
  const { fromWeek, toWeek, recentWeeks = 12, timeoutSeconds = 60 } = entry;
  const { urls, span, scope } = entry.url
    ? { urls: entry.url, span: entry.span ?? 'WEEK', scope: undefined }
    : readyEntry(entry, complain);
  for (const url of urls) {
    const fault = templateFault(url, span);
    if (fault) throw complain('url', fault);
  }
  if (fromWeek === undefined) throw complain(undefined, 'it needs fromWeek, the first GPS week to fetch');
  if (fromWeek > (toWeek ?? Infinity)) throw complain('toWeek', 'it is before fromWeek');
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

function watched({ scope, pattern = '**', settleSeconds = 10 }: Entry, folder: string): Own<FolderSource> {
  return { kind: 'folder', scope, folder, pattern, settleMs: settleSeconds * SECOND };
}

export function sourceOf(entry: Entry, index: number, pathOf: (written: string) => string): Source {
  const complain: Complain = (key, message) => new Fault(['sources', index, ...(key ? [key] : [])], message);
  const [way, second] = WAYS.filter((key) => entry[key] !== undefined);
  if (!way || second) throw complain(second, 'a source takes exactly one of use, url and folder');
  const own: readonly string[] = OWN_KEYS[way];
  const stray = WAYS.flatMap((other) => OWN_KEYS[other]).find((key) => entry[key] !== undefined && !own.includes(key));
  if (stray) throw complain(stray, `it does not go with ${way}`);
  return {
    name: entry.name ?? entry.network,
    network: entry.network,
    ...(entry.statedFrame !== undefined && { statedFrame: entry.statedFrame }),
    mostBytes: entry.maxMegabytes * 1e6,
    retryMs: entry.retrySeconds * SECOND,
    ...(entry.folder === undefined ? remote(entry, complain) : watched(entry, pathOf(entry.folder))),
  };
}
