import type { Notice } from '../api/notices';

/** Up to this many messages with the same code are shown one by one. More are folded under the first. */
const FEW = 3;

export interface NoticeGroup {
  readonly message: string;
  /** The other messages with the same code, if there are too many to show at once. */
  readonly similar: readonly string[];
}

/**
 * Groups the distinct messages by code. FILE_REMARK and UNCLASSIFIED cover unrelated messages, so those are never
 * grouped.
 */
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
