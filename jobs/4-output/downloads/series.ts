import { DensifyError } from '../../../errors/densify-error.js';
import { frameWord, SERIES_WRITERS } from '../../../formats/series/write.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import { messagesOf, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { defaultsOf } from '../../3-analysis/align/default-alignment.js';
import { type HistoryOptions, positionHistories } from '../../3-analysis/series/series.js';
import type { Download } from './download.js';

/**
 * A station's history as a file. The network's default alignment applies unless `aligned` is false. By default,
 * outliers are left out of the formats that cannot mark them.
 */
export async function seriesDownload(
  workspace: Workspace,
  ref: string,
  format: keyof typeof SERIES_WRITERS,
  options: Omit<HistoryOptions, 'withSigmas'>,
): Promise<Download> {
  const { db } = workspace;
  const network = await requireNetwork(db, options.network);
  const [station] = await requireStations(db, [ref], [network.id]);
  const aligned = options.aligned ?? (options.alignment !== undefined || (await defaultsOf(db)).has(network.id));
  const withoutOutliers = options.withoutOutliers ?? (format === 'tenv3' || format === 'pos');
  const [history] = await positionHistories(workspace, [station], {
    ...options,
    aligned,
    withoutOutliers,
    withSigmas: true,
  });
  const { points, skipped, request } = history;
  if (points.length === 0)
    throw new DensifyError(
      'NOT_FOUND',
      `${network.name} has no point of ${station.code} in that time. ${skipped[0]?.reason ?? ''}`.trim(),
    );
  // What was removed becomes part of the frame's name, so that nobody mistakes the result for coordinates in that
  // frame.
  const removed = [options.detrend && 'detrended', options.removeJumps && 'without jumps'];
  const frame = [history.frame ?? `as published by ${network.name}`, ...removed].filter(Boolean).join(' ');
  const warnings = [
    ...(skipped.length > 0
      ? [notice('SOLUTIONS_LEFT_OUT', `Solutions that could not be aligned give no point: ${skipped.length}.`)]
      : []),
    ...history.warnings,
  ];
  const processing = [
    request.alignment &&
      `aligned by ${request.alignment.method} to ${request.alignment.frame ?? request.alignment.network}`,
    withoutOutliers && 'without outliers',
    options.average && `averaged by ${options.average.toLowerCase()}`,
  ];
  const notes = [[`Network ${network.name}`, ...processing.filter(Boolean)].join('; '), ...messagesOf(warnings)];
  const released = extent(points.map(({ solution }) => solution.ingestedAt)).max;
  return {
    name: `${station.code}.${frameWord(frame)}.${format}`,
    frame,
    warnings,
    pieces: SERIES_WRITERS[format]({ ...station, frame, origin: history.origin, released, notes, points }),
  };
}
