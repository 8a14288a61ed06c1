import type { Notice } from '../api/notices';
import { counted } from './format';
import { groupNotices, type NoticeGroup } from './notice-groups';

function Messages({ groups }: { groups: readonly NoticeGroup[] }) {
  return (
    <ul>
      {groups.map(({ message, similar }) => (
        <li key={message}>
          {message}
          {similar.length > 0 && (
            <details>
              <summary>{similar.length} more of this kind</summary>
              <Messages groups={similar.map((other) => ({ message: other, similar: [] }))} />
            </details>
          )}
        </li>
      ))}
    </ul>
  );
}

interface Props {
  readonly notices: readonly Notice[];
  /** What the notices are about, if that is more than the result shown above them. */
  readonly about?: string;
  /**
   * By default, the warnings start unfolded. The notes start unfolded only if there is a single note and no warning.
   */
  readonly isOpen?: boolean;
}

/** Shows two boxes: the warnings that a number may be wrong, and the notes on what was done or left out. */
export function Notices({ notices, about, isOpen }: Props) {
  const warnings = groupNotices(notices.filter(({ severity }) => severity === 'WARNING'));
  const remarks = groupNotices(notices.filter(({ severity }) => severity !== 'WARNING'));
  const subject = about ? ` about ${about}` : '';
  return (
    <>
      {warnings.length > 0 && (
        <details className="notice warning" open={isOpen ?? true}>
          <summary>
            {counted(warnings.length, 'warning')}
            {subject}: numbers may be wrong by more than their sigmas
          </summary>
          <Messages groups={warnings} />
        </details>
      )}
      {remarks.length > 0 && (
        <details className="notice remark" open={isOpen ?? (remarks.length === 1 && warnings.length === 0)}>
          <summary>
            {counted(remarks.length, 'note')}
            {subject}
          </summary>
          <Messages groups={remarks} />
        </details>
      )}
    </>
  );
}
