import { ENU } from '../api/enu';
import { graphql } from '../api/graphql';
import { useApi } from '../api/hooks';
import { NOTICE } from '../api/notices';
import { DAY } from '../plot/content';
import { Card } from '../ui/card';
import { Select } from '../ui/controls';
import { counted, day, fixed, minute, worded } from '../ui/format';
import { Notices } from '../ui/notices';
import { href, setParams, useRoute } from '../ui/route';
import { Empty, Loaded } from '../ui/states';
import { EnuCells, Table } from '../ui/table';
import type { CoverageWeek } from './weeks';

const REPORT = graphql(
  `query Report($id: ID!) {
  solution(id: $id) {
    fileName epoch stationCount revision ingestedAt constraints statedFrame notices { ...Noticed }
    combination {
      summary notices { ...Noticed }
      datum { name }
      missingNetworks { name }
      inputs { solution { id network { name } } stationCount varianceFactor rmsEnuMm { ...Components } }
      rejections { station { id code } solution { id } reason }
    }
  }
}`,
  [ENU, NOTICE],
);

const CONSTRAINTS = { NONE: 'None stated', REMOVED: 'Removed', KEPT: 'Could not be removed' };

function SolutionReport({ id }: { id: string }) {
  return (
    <Loaded query={useApi(REPORT, { id })} what="the report">
      {({ solution }) => {
        if (!solution) return <Empty title="This solution is not in the archive" />;
        const { combination } = solution;
        const facts = [
          ['File', solution.fileName],
          ['Mean epoch', `${minute(solution.epoch)} UTC`],
          ['Stations', solution.stationCount],
          ['Revision', `${solution.revision}, stored ${day(solution.ingestedAt)}`],
          ['Stated frame', solution.statedFrame],
          ['Constraints', CONSTRAINTS[solution.constraints]],
          ['Datum', combination?.datum.name],
          ['Missing', combination?.missingNetworks.map(({ name }) => name).join(', ')],
        ].filter(([, value]) => value);
        return (
          <>
            <dl className="facts">
              {facts.map(([name, value]) => (
                <div key={name}>
                  <dt>{name}</dt>
                  <dd>{value}</dd>
                </div>
              ))}
            </dl>
            {combination && (
              <>
                <h3>Inputs, and their RMS against the combination (mm)</h3>
                <Table text={['Network']} numbers={['Stations', 'Variance factor', 'East', 'North', 'Up']}>
                  {combination.inputs.map((input) => (
                    <tr key={input.solution.id}>
                      <th scope="row">{input.solution.network.name}</th>
                      <td className="number">{input.stationCount}</td>
                      <td className="number">{fixed(input.varianceFactor)}</td>
                      <EnuCells value={input.rmsEnuMm} absent="Too few shared stations" />
                    </tr>
                  ))}
                </Table>
                {combination.rejections.length > 0 && <h3>{counted(combination.rejections.length, 'rejection')}</h3>}
                <ul className="list">
                  {combination.rejections.map(({ station, solution: input, reason }) => (
                    <li key={`${station.id} ${input?.id}`}>
                      <p>
                        <a href={href('station', station.id)}>{station.code}</a> {reason}
                      </p>
                    </li>
                  ))}
                </ul>
                <details>
                  <summary>The whole report</summary>
                  <pre>{combination.summary}</pre>
                </details>
              </>
            )}
            <Notices notices={[...solution.notices, ...(combination?.notices ?? [])]} />
          </>
        );
      }}
    </Loaded>
  );
}

export function WeekReport({ gpsWeek, start, solutions, cause }: CoverageWeek) {
  const { params } = useRoute();
  const chosen = solutions.find(({ id }) => id === params.solution) ?? solutions.at(0);
  return (
    <Card
      title={`Week ${gpsWeek}`}
      aside={
        <span className="hint">
          {day(start)} to {day(start + 6 * DAY)}
        </span>
      }
    >
      {chosen && solutions.length > 1 && (
        <Select
          label="Solution"
          value={chosen.id}
          options={solutions.map(
            ({ id, span }, i) => [id, `${i + 1} of ${solutions.length}: ${worded(span)}`] as const,
          )}
          onChange={(solution) => setParams({ solution })}
        />
      )}
      {chosen ? <SolutionReport id={chosen.id} /> : <Empty title="This week has no solution">{cause}</Empty>}
    </Card>
  );
}
