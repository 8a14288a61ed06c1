import { useMayCurate } from '../api/token';
import { type EditDraft, newJump, newPeriod } from '../curation/draft';
import { Badge, Card } from '../ui/card';
import { day } from '../ui/format';
import { href } from '../ui/route';
import { historyOf } from './history';
import type { Station } from './queries';
import { DEFAULT_TABLE, type Settings } from './settings';

interface Props {
  readonly station: Station;
  readonly settings: Settings;
  onDraft(draft: EditDraft): void;
}

/** Jumps, outlier periods and equipment changes, oldest first. */
export function HistoryCard({ station, settings: { network, table }, onDraft }: Props) {
  const mayCurate = useMayCurate();
  const rows = historyOf(station);
  const fieldOf = (earthquake: string): string =>
    href('', '', { earthquake, offsets: network, table: table === DEFAULT_TABLE ? undefined : table });
  return (
    <Card title="History">
      {rows.length === 0 && <p className="hint">No jump, outlier period or equipment change is known.</p>}
      <ul className="list">
        {rows.map(({ key, from, to, title, notes, entry }) => {
          const isProposed = entry?.status === 'PROPOSED';
          return (
            <li key={key}>
              <div>
                <strong>
                  {day(from)}
                  {to && day(to) !== day(from) && ` to ${day(to)}`}
                </strong>{' '}
                {isProposed && <Badge state="PROPOSED">Proposed</Badge>}
                <p>{title}</p>
                {notes.map((note) => (
                  <p key={note} className="hint note">
                    {note}
                  </p>
                ))}
                {entry && 'earthquakeId' in entry && entry.earthquakeId && (
                  <a href={fieldOf(entry.earthquakeId)}>The earthquake's displacement field</a>
                )}
              </div>
              {entry && (isProposed || mayCurate) && (
                <button
                  type="button"
                  onClick={() =>
                    onDraft({
                      ...entry,
                      from,
                      to,
                      title,
                      type: isProposed ? 'proposal' : 'removal',
                      evidence: entry.evidence?.summary,
                    })
                  }
                >
                  {isProposed ? 'Review' : 'Remove…'}
                </button>
              )}
            </li>
          );
        })}
      </ul>
      {mayCurate && (
        <div className="row">
          <button type="button" onClick={() => onDraft(newJump())}>
            Add a jump
          </button>
          <button type="button" onClick={() => onDraft(newPeriod())}>
            Add an outlier period
          </button>
        </div>
      )}
    </Card>
  );
}
