import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { sha256 } from '../../db/files/files.js';
import { archiveState } from '../../db/networks/archive-state.js';
import { DensifyError } from '../../errors/densify-error.js';
import { fixedField } from '../../formats/input/text.js';
import { messagesOf } from '../../jobs/1-base/notices/notice.js';
import type { Allowance } from '../../jobs/1-base/workspace/allowance.js';
import { VERSION } from '../../jobs/1-base/workspace/version.js';
import type { Download } from '../../jobs/4-output/downloads/download.js';
import { offsetsDownload } from '../../jobs/4-output/downloads/offsets.js';
import { seriesDownload } from '../../jobs/4-output/downloads/series.js';
import { stationsDownload } from '../../jobs/4-output/downloads/stations.js';
import { velocitiesDownload } from '../../jobs/4-output/downloads/velocities.js';
import type { ReadRouteOptions } from '../graphql/route.js';
import { isCachedByClient } from '../requests/caching.js';
import { answerFailure } from '../requests/failure.js';
import { OFFSETS, readOptions, STATIONS, seriesOptions, VELOCITIES } from './options.js';

const TYPES: Record<string, string> = { csv: 'text/csv; charset=utf-8', geojson: 'application/geo+json' };
const CHUNK_CHARACTERS = 2 ** 16;
const MOST_HEADER_CHARACTERS = 1000;
const USAGE =
  'The downloads are /download/series/STATION.csv, /download/stations.csv, /download/velocities/NAME.csv and /download/earthquakes/ID.csv.';

function formatOf<Format extends string>(file: string, formats: readonly Format[]): [name: string, format: Format] {
  const [, name = '', ending = ''] = /^(.+)\.(\w+)$/.exec(file) ?? [];
  const format = formats.find((one) => one === ending.toLowerCase());
  if (!format)
    throw new DensifyError(
      'NOT_FOUND',
      `The file's name must end in one of ${formats.map((one) => `.${one}`).join(', ')}.`,
    );
  return [name, format];
}

/** Checks the URL, and returns a function that computes the download. */
function downloadAt({ workspace, limits }: Allowance, { url, query }: FastifyRequest): () => Promise<Download> {
  const [kind, file, ...rest] = url.split('?')[0].split('/').slice(2).map(decodeURIComponent);
  if (kind === 'series' && file && rest.length === 0) {
    const [[ref, format], options] = [formatOf(file, ['csv', 'tenv3', 'pos', 'geojson']), seriesOptions(query)];
    return () => seriesDownload(workspace, ref, format, options);
  }
  if (kind === 'velocities' && file && rest.length === 0) {
    const [[name, format], options] = [
      formatOf(file, ['csv', 'geojson', 'psvelo', 'ssc', 'snx']),
      readOptions(VELOCITIES, query),
    ];
    return () => velocitiesDownload(workspace, name, format === 'snx' ? 'sinex' : format, options);
  }
  if (kind === 'earthquakes' && file && rest.length === 0) {
    const [[id, format], options] = [formatOf(file, ['csv', 'psvelo', 'geojson']), readOptions(OFFSETS, query)];
    return () => offsetsDownload(workspace, { ...options, id, limitSeconds: limits.requestSeconds }, format);
  }
  if (!kind.startsWith('stations.') || file !== undefined) throw new DensifyError('NOT_FOUND', USAGE);
  const [[, format], options] = [formatOf(kind, ['csv', 'geojson']), readOptions(STATIONS, query)];
  return () => stationsDownload(workspace, format, options);
}

/** Joins small pieces into chunks, so that each row does not become a network packet of its own. */
function* inChunks(pieces: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

function send(reply: FastifyReply, { name, frame, warnings, pieces }: Download): FastifyReply {
  const ascii = (text: string): string => fixedField(text, MOST_HEADER_CHARACTERS).trim();
  return reply
    .type(TYPES[name.slice(name.lastIndexOf('.') + 1)] ?? 'text/plain; charset=utf-8')
    .headers({
      'content-disposition': `attachment; filename="${ascii(name).replace(/[^\w.()@-]/g, '_')}"`,
      'x-content-type-options': 'nosniff',
      'densify-frame': ascii(frame),
      ...(warnings.length > 0 && { 'densify-warnings': ascii(messagesOf(warnings).join(' ')) }),
    })
    .send(Readable.from(inChunks(pieces)));
}

export function addDownloadRoutes(app: FastifyInstance, { guard, allow, cacheControl }: ReadRouteOptions): void {
  app.get('/download/*', { errorHandler: answerFailure(USAGE) }, async (request, reply) => {
    await guard(request);
    const allowance = allow(reply);
    const work = downloadAt(allowance, request);
    // The ETag comes from the archive's state before the work. If the archive changes meanwhile, the tag is older than
    // the file, and the client merely downloads again. A newer tag would let it keep an outdated file.
    const state = await allowance.unlessRefused(archiveState(allowance.workspace.db));
    const etag = `W/"${sha256(JSON.stringify([VERSION, request.url, state])).slice(0, 32)}"`;
    const headers = { etag, 'cache-control': cacheControl };
    if (isCachedByClient(request, etag)) return reply.code(304).headers(headers).send();
    const download = await allowance.unlessRefused(work());
    return send(reply.headers(headers), download);
  });
}
