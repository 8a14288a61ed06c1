import type { Notice } from '../api/notices';

/** Up to so many messages of one code are each shown. */
const FEW = 3;

export interface NoticeGroup {
  readonly message: string;
  /** The other messages of its code, where there are too many to show at once. */
  readonly similar: readonly string[];
}

/** Each message once. The general codes hold unrelated sentences, which do not stand for each other. */
export function groupNotices(notices: readonly Pick<Notice, 'code' | 'message'>[]): NoticeGroup[] {
  const kinds = new Map<string, Set<string>>();
  for (const { code, message } of notices) {
    const kind = code === undefined || code === 'FILE_REMARK' || code === 'UNCLASSIFIED' ? message : code;
    kinds.set(kind, (kinds.get(kind) ?? new Set<string>()).add(message));
  }
  return [...kinds.values()].flatMap(([first, ...similar]) =>
    similar.length < FEW
      ? [first, ...similar].map((message) => ({ message, similar: [] }))
      : [{ message: first, similar }],
  );
}
