import { DAY, YEAR } from '../plot/content';
import { Card } from '../ui/card';
import { day, fixed } from '../ui/format';
import { ENU_HEADINGS, EnuCells, Table } from '../ui/table';
import type { LoadedHistories } from './use-series';

function duration(years: number): string {
  const days = (years * YEAR) / DAY;
  return years < 1 ? `${fixed(days, days < 10 ? 1 : 0)} days` : `${fixed(years, 1)} years`;
}

/** The model's post-seismic terms, if it has any. */
export function PostSeismicCard({ loaded: { trajectory, error, isBusy } }: { loaded: LoadedHistories }) {
  const terms = trajectory?.fit.postSeismic ?? [];
  if (error || terms.length === 0) return null;
  return (
    <Card title="Post-seismic terms" aside={<span className="hint">Amplitude A, in mm</span>}>
      <div className="stack" aria-busy={isBusy}>
        <Table text={['Earthquake']} numbers={ENU_HEADINGS}>
          {terms.map(({ earthquake, kind, timeConstantYears, amplitudeEnuMm, estimated }) => (
            <tr key={[earthquake, kind, timeConstantYears, ...Object.values(amplitudeEnuMm)].join()}>
              <th scope="row">
                {day(earthquake)}
                <small className="hint term">
                  {kind.toLowerCase()}, τ {duration(timeConstantYears)}
                  {!estimated && ', from the frame'}
                </small>
              </th>
              <EnuCells value={amplitudeEnuMm} format={(mm) => fixed(mm, 1)} />
            </tr>
          ))}
        </Table>
        <p className="hint">
          A log term is A ln(1 + t/τ).
          <br />
          An exp term is A (1 − exp(−t/τ)).
        </p>
      </div>
    </Card>
  );
}
