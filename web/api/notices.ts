import type { ResultOf } from 'gql.tada';
import { graphql } from './graphql';

export const NOTICE = graphql(`fragment Noticed on Notice { code severity message }`);

type Served = ResultOf<typeof NOTICE>;

/** One that the page makes itself needs no code. */
export type Notice = Omit<Served, 'code'> & Partial<Pick<Served, 'code'>>;

/** A notice of the page's own that makes a number doubtful. */
export function doubt(message: string): Notice {
  return { severity: 'WARNING', message };
}

/** A notice of the page's own that says what was done or left out. */
export function remark(message: string, code?: Notice['code']): Notice {
  return { severity: 'INFO', message, code };
}
