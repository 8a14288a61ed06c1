import type { ReactNode } from 'react';
import { AXES, type Enu } from '../api/enu';
import { fixed, uncertainty } from './format';

interface Props {
  readonly text: readonly string[];
  /** The headings of the numeric columns, which follow the text columns. */
  readonly numbers?: readonly string[];
  readonly children: ReactNode;
}

export const ENU_HEADINGS = ['East', 'North', 'Up'];

export function Table({ text, numbers = [], children }: Props) {
  return (
    <div className="table">
      <table>
        <thead>
          <tr>
            {[...text, ...numbers].map((heading, i) => (
              <th key={heading} scope="col" className={i < text.length ? undefined : 'number'}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

interface CellsProps {
  readonly value?: Enu | null;
  readonly sigma?: Enu | null;
  /** The text to show when there is no value. */
  readonly absent?: string;
  format?(value: number): string;
}

export function EnuCells({ value, sigma, absent = 'Not known', format = fixed }: CellsProps) {
  if (!value)
    return (
      <td colSpan={AXES.length} className="number hint">
        {absent}
      </td>
    );
  return AXES.map((axis) => (
    <td key={axis} className="number">
      {format(value[axis])}
      {sigma && <small> ±{uncertainty(sigma[axis])}</small>}
    </td>
  ));
}
