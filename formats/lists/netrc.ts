// The .netrc file of ftp, curl and wget. It holds passwords, so no message quotes any of its text.

import { FileError } from '../input/file-error.js';
import { FILE_LIMITS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { decodeText } from '../input/text.js';

export interface Login {
  readonly user: string;
  readonly password: string;
}

const TOKEN = /"((?:[^"\\\n]|\\.)*)"(?=\s|$)|\S+/g;

/**
 * The logins by host name, in lower case. A host's first entry counts. The `default` entry is ignored, because its
 * password would be sent to any host.
 */
export function readNetrc(bytes: Uint8Array): Map<string, Login> {
  const text = decodeText(plainText(bytes, FILE_LIMITS.settings)).replaceAll('\r\n', '\n');
  const pattern = new RegExp(TOKEN);
  const entries: { host: string | null; login?: string; password?: string }[] = [];
  const skipPast = (end: string): void => {
    pattern.lastIndex = text.indexOf(end, pattern.lastIndex) + 1 || text.length;
  };
  for (let token = pattern.exec(text); token; token = pattern.exec(text)) {
    const [word, { index }] = [token[0].toLowerCase(), token];
    const line = (): number => text.slice(0, index).split('\n').length;
    const value = (): string => {
      const next = pattern.exec(text);
      if (!next) throw new FileError(line(), `${word} has no value.`);
      return next[1]?.replace(/\\(.)/g, '$1') ?? next[0];
    };
    const entry = entries.at(-1);
    if (word.startsWith('#')) skipPast('\n');
    else if (word === 'macdef') skipPast('\n\n');
    else if (word === 'machine') entries.push({ host: value().toLowerCase() });
    else if (word === 'default') entries.push({ host: null });
    else if (entry && (word === 'login' || word === 'password')) entry[word] = value();
    else if (entry && (word === 'account' || word === 'port')) value();
    else
      throw new FileError(
        line(),
        'expected machine, and then login and password. Put a value that has a blank in double quotes.',
      );
  }
  return new Map(
    entries
      .toReversed()
      .flatMap(({ host, login, password = '' }) => (host && login ? [[host, { user: login, password }] as const] : [])),
  );
}
