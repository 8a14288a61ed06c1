import { useState } from 'react';
import { useApi } from '../api/hooks';
import { type Notice, warning } from '../api/notices';
import { Card } from '../ui/card';
import { counted, day } from '../ui/format';
import { Notices } from '../ui/notices';
import { Failure, Loading } from '../ui/states';
import { ENU_HEADINGS, EnuCells, Table } from '../ui/table';
import { type FittedTrajectory, REALISTIC_SIGMAS, type Station } from './queries';
import type { LoadedHistories } from './use-series';

/** With more points than this, a noise model takes the server seconds to fit, so it is fitted only on request. */
const MOST_POINTS_UNASKED = 2000;

function Velocities({ trajectory: { fit }, loaded }: { trajectory: FittedTrajectory; loaded: LoadedHistories }) {
  const [isAsked, setAsked] = useState(false);
  const isWanted = isAsked || fit.pointCount <= MOST_POINTS_UNASKED;
  const noise = useApi(REALISTIC_SIGMAS, loaded.modelVariables, { enabled: isWanted && !loaded.isBusy });
  const isCurrent = isWanted && !noise.isFetching && !loaded.isBusy;
  const realistic = isCurrent ? noise.data?.station?.series.trajectory.fit.segments : undefined;
  // Segments that only a POSITION jump separates share their velocity.
  const starts = fit.segments
    .map((segment, i) => ({ ...segment, realisticSigma: realistic?.at(i)?.realisticSigmaEnuMmPerYr }))
    .filter((_, i) => i === 0 || fit.jumps[i - 1].kind === 'VELOCITY');
  const isRealistic = starts.every(({ realisticSigma }) => realisticSigma);
  return (
    <>
      <Table text={['Since']} numbers={ENU_HEADINGS}>
        {starts.map(({ from, velocityEnuMmPerYr, realisticSigma, formalSigmaEnuMmPerYr }) => (
          <tr key={from} className="stacked">
            <th scope="row">{day(from)}</th>
            <EnuCells value={velocityEnuMmPerYr} sigma={isRealistic ? realisticSigma : formalSigmaEnuMmPerYr} />
          </tr>
        ))}
        <tr>
          <th scope="row">WRMS (mm)</th>
          <EnuCells value={fit.wrmsEnuMm} />
        </tr>
      </Table>
      <p className="hint">
        From {counted(fit.pointCount, 'point')}, with {isRealistic ? 'realistic' : 'formal'} sigmas (1σ).{' '}
        {fit.postSeismic.length > 0 &&
          'Post-seismic motion is modelled separately, and is not included in the velocity. '}
        {noise.isFetching && <span className="spinner" />}
      </p>
      {!isWanted && (
        <button type="button" onClick={() => setAsked(true)}>
          Fit a noise model for realistic sigmas
        </button>
      )}
      <Failure error={noise.error} onRetry={noise.refetch} />
    </>
  );
}

function noticesOf({ jumps }: Station, { notices }: FittedTrajectory): Notice[] {
  const proposed = jumps.filter(({ status }) => status === 'PROPOSED').length;
  const unmodelled = `The model leaves out ${counted(proposed, 'proposed jump')}, so this velocity may be far off.`;
  return proposed > 0 ? [warning(unmodelled), ...notices] : notices;
}

export function VelocityCard({ station, loaded }: { station: Station; loaded: LoadedHistories }) {
  const { trajectory, isBusy, error } = loaded;
  const frame = loaded.layers.at(0)?.series.frame;
  const absent = isBusy ? <Loading what="the model" /> : <p className="hint">No model could be fitted.</p>;
  return (
    <Card title="Velocity" aside={<span className="hint">mm/yr{frame && ` in ${frame}`}</span>}>
      <div className="stack" aria-busy={isBusy}>
        {trajectory && !error ? <Velocities trajectory={trajectory} loaded={loaded} /> : absent}
        {trajectory && !error && <Notices notices={noticesOf(station, trajectory)} isOpen />}
      </div>
    </Card>
  );
}
