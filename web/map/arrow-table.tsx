import { counted, fixed } from '../ui/format';
import { ENU_HEADINGS, EnuCells, Table } from '../ui/table';
import type { Arrow, Unit } from './arrows';

const MOST_ROWS = 200;

export function ArrowTable({ arrows, unit }: { arrows: ReadonlyMap<string, Arrow>; unit: Unit }) {
  return (
    <>
      <Table text={[unit]} numbers={ENU_HEADINGS}>
        {[...arrows].slice(0, MOST_ROWS).map(([id, { code, vector, sigma }]) => (
          <tr key={id} className="stacked">
            <th scope="row">{code}</th>
            <EnuCells value={vector} sigma={sigma} format={(value) => fixed(value, unit === 'mm' ? 1 : 2)} />
          </tr>
        ))}
      </Table>
      {arrows.size > MOST_ROWS && (
        <p className="hint">The download has {counted(arrows.size - MOST_ROWS, 'more station')}.</p>
      )}
    </>
  );
}
