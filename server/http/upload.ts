import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { toRow } from '../../db/solutions/dataset.js';
import { DensifyError } from '../../errors/densify-error.js';
import { messagesOf, warningsFirst } from '../../jobs/1-base/notices/notice.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { authorOf } from '../../jobs/2-archive/access/tokens.js';
import { ingestUpload } from '../../jobs/5-automation/chain/upload.js';
import { bearerToken } from '../requests/access.js';
import { answerFailure } from '../requests/failure.js';

export const UPLOAD_MEGABYTES = 1000;
/** How long a client may send nothing before its upload is given up. */
const SILENCE_MS = 60_000;
const USAGE = 'Send the file itself as the body, to /upload/NETWORK/FILE-NAME, as curl -T does.';

const querySchema = z.strictObject({
  scope: z
    .string()
    .toUpperCase()
    .pipe(z.enum(['GLOBAL', 'REGIONAL']))
    .optional(),
  makeCurrent: z.stringbool().optional(),
  statedFrame: z.string().optional(),
});

/** The chunks of the body. If the upload fails, the request is left open so that the error can still be sent. */
async function* bodyOf({ raw }: FastifyRequest): AsyncGenerator<Uint8Array> {
  raw.socket.setTimeout(SILENCE_MS);
  try {
    yield* raw.iterator({ destroyOnReturn: false });
  } catch {
    throw new DensifyError('BAD_FILE', 'The upload broke off before its end. Send the file again.');
  } finally {
    raw.socket?.setTimeout(0);
  }
}

export function addUploadRoute(app: FastifyInstance, workspace: Workspace, mostBytes: number): void {
  app.register(async (scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_, __, done) => done(null));
    scope.setErrorHandler(answerFailure(USAGE));
    scope.route({
      method: ['PUT', 'POST'],
      url: '/upload/*',
      async handler(request, reply) {
        const author = await authorOf(workspace.db, bearerToken(request), 'An upload', ['ingest']);
        const [network, name, ...rest] = request.url.split('?')[0].split('/').slice(2).map(decodeURIComponent);
        if (!name || rest.length > 0 || /^multipart\//i.test(request.headers['content-type'] ?? ''))
          throw new DensifyError('BAD_USER_INPUT', USAGE);
        const options = querySchema.safeParse(request.query).data;
        if (!options)
          throw new DensifyError(
            'BAD_USER_INPUT',
            'An upload takes only these query parameters: scope=global or scope=regional, makeCurrent=true, and statedFrame=NAME.',
          );
        const size = Number(request.headers['content-length'] ?? 0);
        const upload = { ...options, network, name, author, size, mostBytes, body: bodyOf(request) };
        const { outcome, dataset, warnings, job } = await ingestUpload(workspace, upload);
        return reply.code(outcome === 'unchanged' ? 200 : 201).send({
          outcome: outcome.toUpperCase(),
          solutionId: dataset.key,
          gpsWeek: toRow(dataset).gpsWeek,
          revision: dataset.revision,
          isCurrent: dataset.supersededAt === null,
          warnings: messagesOf(warnings),
          notices: warningsFirst(warnings),
          jobId: job.id,
        });
      },
    });
  });
}
