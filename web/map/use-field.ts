import { graphql } from '../api/graphql';
import { useApi } from '../api/hooks';
import { isUnderWay } from '../api/jobs';
import { FIELD, type Field } from './arrows';
import { estimateInput, type FieldSource, frameVariables } from './field-source';

const IN_FRAME = graphql(
  'fragment InFrame on VelocityField { ...Field inFrame(frame: $inFrame) @include(if: $isTransformed) { ...Field } }',
  [FIELD],
);
const SAVED_INPUT = graphql(`query SavedState($name: String!) {
  savedVelocities(name: $name) { version stale velocities { provenance { input } } }
}`);
const SAVED = graphql(
  `query SavedVelocities($name: String!, $version: Int, $inFrame: String!, $isTransformed: Boolean!, $realistic: Boolean!) {
  savedVelocities(name: $name, version: $version) { velocities { ...InFrame } }
}`,
  [IN_FRAME],
);
const JOB = graphql(
  `query Job($id: ID!, $inFrame: String!, $isTransformed: Boolean!, $realistic: Boolean! = true) { job(id: $id) { state progress error velocities { ...InFrame } } }`,
  [IN_FRAME],
);
const ESTIMATE = graphql(
  `query Velocities($input: VelocityInput!, $inFrame: String!, $isTransformed: Boolean!, $realistic: Boolean! = true) {
  velocities(input: $input) { ...InFrame provenance { asOf } }
}`,
  [IN_FRAME],
);

export interface FieldState {
  readonly field?: Field;
  readonly error?: Error | null;
  readonly isBusy?: boolean;
  /** From 0 to 1, once a worker has the job. */
  readonly progress?: number;
  readonly isStale?: boolean;
  /** The `asOf` that reproduces this estimate. */
  readonly asOf?: string;
}

const POLL_MS = 300;
const SNAPSHOT = { staleTime: Infinity, meta: { isSnapshot: true } };

const chosen = (field?: Field & { inFrame?: Field }): Field | undefined => field?.inFrame ?? field;

function useSaved(source: FieldSource): FieldState {
  const name = source.kind === 'saved' ? source.name : undefined;
  const state = useApi(SAVED_INPUT, { name: name ?? '' }, { enabled: name !== undefined });
  const saved = state.data?.savedVelocities;
  // If the solution was saved without noise models, asking for realistic sigmas would fit a model for every station.
  const input: { realisticSigmas?: boolean } = JSON.parse(saved?.velocities.provenance.input ?? '{}');
  const variables = {
    name: name ?? '',
    version: saved?.version,
    ...frameVariables(source),
    realistic: input.realisticSigmas === true,
  };
  const { data, error } = useApi(SAVED, variables, { ...SNAPSHOT, enabled: saved !== undefined });
  const failure = state.error ?? error;
  return {
    field: chosen(data?.savedVelocities.velocities),
    error: failure,
    isBusy: !data && !failure,
    isStale: saved?.stale,
  };
}

function useJob(source: FieldSource): FieldState {
  const id = source.kind === 'job' ? source.id : undefined;
  const { data, error, isPending } = useApi(
    JOB,
    { id: id ?? '', ...frameVariables(source) },
    {
      ...SNAPSHOT,
      enabled: id !== undefined,
      refetchInterval: ({ state }) => isUnderWay(state.data?.job?.state) && POLL_MS,
    },
  );
  const job = data?.job;
  if (error || isPending) return { error, isBusy: isPending };
  if (isUnderWay(job?.state)) return { isBusy: true, progress: job?.state === 'RUNNING' ? job.progress : undefined };
  if (job?.velocities) return { field: chosen(job.velocities) };
  return {
    error: new Error(
      job?.error ??
        (job?.state === 'CANCELLED'
          ? 'The job was cancelled.'
          : 'There is no such job, or it does not estimate velocities.'),
    ),
  };
}

export function useField(source: FieldSource): FieldState {
  const saved = useSaved(source);
  const job = useJob(source);
  const input = source.kind === 'request' ? source.input : estimateInput([], '', []);
  const { data, error, isPending } = useApi(
    ESTIMATE,
    { input, ...frameVariables(source) },
    { ...SNAPSHOT, gcTime: 0, enabled: source.kind === 'request' },
  );
  const request = { field: chosen(data?.velocities), asOf: data?.velocities.provenance.asOf, error, isBusy: isPending };
  return { saved, job, request, none: {} }[source.kind];
}
