import { useCatalogue } from '../api/catalogue';
import { worded } from '../ui/format';
import { href } from '../ui/route';
import { Table } from '../ui/table';
import { Operations } from './operations';

export function NetworksPage() {
  const { networks } = useCatalogue();
  return (
    <div className="page">
      <h1>Networks</h1>
      <section className="card" aria-label="Networks">
        <Table text={['Name', 'Scope', 'Stated frame']} numbers={['Solutions']}>
          {networks.map(({ name, scope, statedFrame, solutionCount }) => (
            <tr key={name}>
              <th scope="row">
                <a href={href('networks', name)}>{name}</a>
              </th>
              <td>{worded(scope)}</td>
              <td>{statedFrame ?? <span className="hint">None</span>}</td>
              <td className="number">{solutionCount.toLocaleString('en')}</td>
            </tr>
          ))}
        </Table>
      </section>
      <div className="halves">
        <Operations />
      </div>
    </div>
  );
}
