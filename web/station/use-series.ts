import { type UseQueryResult, useQueries } from '@tanstack/react-query';
import type { ResultOf, VariablesOf } from 'gql.tada';
import { useEffect, useMemo, useRef, useState } from 'react';
import { useCatalogue } from '../api/catalogue';
import { apiQuery, useApi } from '../api/hooks';
import { overlayDatum } from './overlay';
import type { Layer } from './panels';
import { type FittedTrajectory, MODEL, SERIES } from './queries';
import { type Settings, trajectoryInput } from './settings';

export interface LoadedHistories {
  /**
   * The station's history in the chosen network, and then in each overlaid network. Empty until the first has arrived.
   */
  readonly layers: readonly Layer[];
  readonly trajectory?: FittedTrajectory;
  readonly modelVariables: VariablesOf<typeof MODEL>;
  readonly isBusy: boolean;
  readonly error: Error | null;
  readonly modelError: Error | null;
  readonly overlayErrors: readonly string[];
  retry(): void;
}

/**
 * How long to wait for the first model before the points are shown without it. Post-seismic terms can take seconds to
 * fit.
 */
const MODEL_WAIT_MS = 1500;

const settled = (results: UseQueryResult<ResultOf<typeof SERIES>>[]) =>
  results.map(({ data, error, isFetching }) => ({
    series: data?.station?.series,
    message: error?.message,
    isFetching,
  }));

export function useSeries(ref: string, settings: Settings): LoadedHistories {
  const catalogue = useCatalogue();
  const { network, alignment, inFrame, table } = settings;
  const variables = { ref, network, alignment, inFrame, table };
  const own = useApi(SERIES, variables);
  const modelVariables = { ...variables, model: trajectoryInput(settings, catalogue) };
  const model = useApi(MODEL, modelVariables);
  const others = useQueries({
    queries: settings.overlays.map((name) =>
      apiQuery(SERIES, { ref, network: name, ...overlayDatum(catalogue, settings, name), table }),
    ),
    combine: settled,
  });
  const series = own.data?.station?.series;
  const names = settings.overlays.join();
  const layers = useMemo(() => {
    const overlaid = others.flatMap((one, i) =>
      one.series ? [{ network: names.split(',')[i], series: one.series }] : [],
    );
    return series ? [{ network, series }, ...overlaid] : [];
  }, [network, series, names, others]);
  const trajectory = model.data?.station?.series.trajectory;
  // The plots keep the last complete result while the next one loads, so that points in one frame are never drawn with
  // a model in another.
  const isPending = own.isPending || model.isPending;
  const last = useRef<Pick<LoadedHistories, 'layers' | 'trajectory'>>({ layers: [] });
  useEffect(() => {
    if (!isPending) last.current = { layers, trajectory };
  });
  const [hasWaited, setWaited] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setWaited(true), MODEL_WAIT_MS);
    return () => clearTimeout(timer);
  }, []);
  const keepsLast = isPending && !(hasWaited && last.current.layers.length === 0 && !own.isPending);
  return {
    ...(keepsLast ? last.current : { layers, trajectory }),
    modelVariables,
    isBusy: own.isFetching || model.isFetching || others.some(({ isFetching }) => isFetching),
    error: own.error,
    modelError: model.error,
    overlayErrors: others.flatMap(({ message }, i) =>
      message ? [`${settings.overlays[i]} is not shown. ${message}`] : [],
    ),
    retry: () => void Promise.all([own.refetch(), model.refetch()]),
  };
}
