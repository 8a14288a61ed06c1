import type { KeyboardEvent } from 'react';
import { DAY } from '../plot/content';
import { Card } from '../ui/card';
import { counted, day } from '../ui/format';
import type { CoverageWeek } from './weeks';

const STEPS = new Map([
  ['ArrowLeft', -1],
  ['ArrowRight', 1],
  ['ArrowUp', -52],
  ['ArrowDown', 52],
]);

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

const yearOf = ({ start }: CoverageWeek): number => new Date(start).getUTCFullYear();

function describe({ gpsWeek, start, solutions, stationCount, isMissing }: CoverageWeek): string {
  const state =
    solutions.length === 0 ? 'missing' : `${counted(stationCount, 'station')}${isMissing ? ', incomplete' : ''}`;
  return `Week ${gpsWeek}, ${day(start)}: ${state}`;
}

/**
 * A grid with a row for each year and a cell for each week. The Tab key stops on it once, and the arrow keys move
 * within it.
 */
export function Coverage({
  weeks,
  chosen,
  onChoose,
}: {
  weeks: readonly CoverageWeek[];
  chosen: CoverageWeek;
  onChoose(week: CoverageWeek): void;
}) {
  const counts = weeks.map(({ stationCount }) => stationCount).filter(Boolean);
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  const shade = (count: number): string =>
    `hsl(207 72% ${32 + (45 * (most - count)) / Math.max(most - least, most / 4)}%)`;
  const onKeyDown = (event: KeyboardEvent<HTMLElement>): void => {
    const step = STEPS.get(event.key);
    const week = step && weeks[weeks.indexOf(chosen) + step];
    if (!week) return;
    event.preventDefault();
    onChoose(week);
    event.currentTarget.querySelector<HTMLElement>(`[data-week="${week.gpsWeek}"]`)?.focus();
  };
  const missing = weeks.filter(({ isMissing }) => isMissing).length;
  return (
    <Card
      title="Coverage"
      aside={
        <span className="hint">
          {counted(weeks.length, 'week')}, {missing > 0 ? missing.toLocaleString('en') : 'none'} missing or incomplete
        </span>
      }
    >
      <fieldset className="coverage" aria-label="Weeks" onKeyDown={onKeyDown}>
        <p aria-hidden>
          {MONTHS.map((month) => (
            <span key={month}>{month}</span>
          ))}
        </p>
        {[...new Set(weeks.map(yearOf))].map((year) => (
          <div key={year}>
            <span>{year}</span>
            {weeks
              .filter((week) => yearOf(week) === year)
              .map((week) => (
                <button
                  key={week.gpsWeek}
                  type="button"
                  title={describe(week)}
                  aria-label={describe(week)}
                  aria-pressed={week === chosen}
                  tabIndex={week === chosen ? 0 : -1}
                  data-week={week.gpsWeek}
                  data-missing={week.isMissing || week.stationCount === 0}
                  style={{
                    gridColumn: 2 + Math.floor((week.start - Date.UTC(year, 0, 1)) / (7 * DAY)),
                    background: week.stationCount > 0 ? shade(week.stationCount) : undefined,
                  }}
                  onClick={() => onChoose(week)}
                />
              ))}
          </div>
        ))}
      </fieldset>
      <p className="hint">
        {least < most
          ? `From ${least} stations (light) to ${most} (dark).`
          : `${counted(most, 'station')} in each week.`}{' '}
        {missing > 0 && 'A red outline marks a week that is missing or incomplete. '}
        Choose a week for its report.
      </p>
    </Card>
  );
}
