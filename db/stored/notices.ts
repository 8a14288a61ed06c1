import { type Codec, list, object, oneOf, text } from './codec.js';

export interface NoticeOf<Code> {
  readonly code: Code;
  readonly severity: 'INFO' | 'WARNING';
  readonly message: string;
  readonly stations: readonly string[];
}

/**
 * A list of notices. Archives up to schema 0007 stored a notice as its message alone. The caller supplies the codec for
 * the codes, because they are listed in a higher layer.
 */
export function noticesWith<Code>(code: Codec<Code>): Codec<readonly NoticeOf<Code>[]> {
  const withCode = object({
    code: ['code', code],
    severity: ['severity', oneOf('INFO', 'WARNING')],
    message: ['message', text],
    stations: ['stations', list(text)],
  });
  return list({
    write: withCode.write,
    read: (stored) =>
      typeof stored === 'string'
        ? { code: code.read('UNCLASSIFIED'), severity: 'WARNING', message: stored, stations: [] }
        : withCode.read(stored),
  });
}
