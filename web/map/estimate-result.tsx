import { RoleHint } from '../access/role-hint';
import { useChange } from '../api/hooks';
import { CANCEL } from '../api/jobs';
import { remark } from '../api/notices';
import { ApiError } from '../api/request';
import { useMayCurate } from '../api/token';
import { counted } from '../ui/format';
import { FrameSelect } from '../ui/frame-select';
import { Notices } from '../ui/notices';
import { setParams } from '../ui/route';
import { Failure } from '../ui/states';
import { ArrowTable } from './arrow-table';
import { type Arrow, sigmaKind } from './arrows';
import { FieldDownload } from './field-download';
import { type FieldSource, NO_ESTIMATE } from './field-source';
import type { FieldState } from './use-field';

interface Props {
  readonly source: FieldSource;
  readonly state: FieldState;
  readonly arrows: ReadonlyMap<string, Arrow>;
}

export function EstimateResult({ source, state: { field, error, isBusy, progress, asOf }, arrows }: Props) {
  const mayCurate = useMayCurate();
  const cancel = useChange(CANCEL);
  const close = (): void => setParams(NO_ESTIMATE);
  const stop = (): void =>
    isBusy && mayCurate && source.kind === 'job' ? cancel.mutate({ id: source.id }, { onSuccess: close }) : close();
  // A user who may not cancel a job can only close its view.
  const canCancel = isBusy && (mayCurate || source.kind !== 'job');
  const isTooLarge = source.kind === 'request' && error instanceof ApiError && error.code === 'TOO_LARGE';
  return (
    <section className="stack" aria-label="Estimate">
      <div className="heading">
        <h2>Estimated velocities</h2>
        <button type="button" onClick={stop}>
          {canCancel ? 'Cancel' : 'Close'}
        </button>
      </div>
      <FrameSelect value={source.inFrame} />
      {isBusy && (
        <label className="field">
          <span>
            {progress === undefined
              ? source.kind === 'job'
                ? 'Waiting for a worker…'
                : 'Estimating…'
              : `Estimating… ${Math.round(100 * progress)}%`}
          </span>
          <progress value={progress} />
        </label>
      )}
      <Failure error={error ?? cancel.error} />
      {isTooLarge && mayCurate && <p className="hint">Close this and estimate again to queue the work as a job.</p>}
      {isTooLarge && <RoleHint needs="CURATOR" to="queue it as a job" />}
      {field && (
        <>
          <div className="scroll stack">
            <p className="hint">
              {counted(arrows.size, 'station')}, in {field.frame}. Sigmas: 1σ, {sigmaKind(arrows)}.
            </p>
            <Notices
              notices={[
                ...field.notices,
                ...field.skipped.map(({ station, reason }) => remark(`${station.code}: ${reason}`, 'STATION_LEFT_OUT')),
              ]}
            />
            <ArrowTable arrows={arrows} unit="mm/yr" />
          </div>
          <FieldDownload source={source} asOf={asOf} />
        </>
      )}
    </section>
  );
}
