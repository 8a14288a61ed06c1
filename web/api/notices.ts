import type { ResultOf } from 'gql.tada';
import { graphql } from './graphql';

export const NOTICE = graphql(`fragment Noticed on Notice { code severity message }`);

type ServerNotice = ResultOf<typeof NOTICE>;

/** A notice from the server, or one that the page makes itself, which needs no code. */
export type Notice = Omit<ServerNotice, 'code'> & Partial<Pick<ServerNotice, 'code'>>;

/** Makes a notice that a number may be wrong by more than its sigma. */
export function warning(message: string): Notice {
  return { severity: 'WARNING', message };
}

/** Makes a notice that says what was done or left out. */
export function remark(message: string, code?: Notice['code']): Notice {
  return { severity: 'INFO', message, code };
}
