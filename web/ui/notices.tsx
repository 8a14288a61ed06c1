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
  /** Their subject, where that is more than what stands above them. */
  readonly about?: string;
  /** By default, the warnings start unfolded, and so does a note that stands alone. */
  readonly isOpen?: boolean;
}

/** The warnings, which make a number doubtful, and apart from them the notes on what was done. */
export function Notices({ notices, about, isOpen }: Props) {
  const doubts = groupNotices(notices.filter(({ severity }) => severity === 'WARNING'));
  const remarks = groupNotices(notices.filter(({ severity }) => severity !== 'WARNING'));
  const subject = about ? ` about ${about}` : '';
  return (
    <>
      {doubts.length > 0 && (
        <details className="notice warning" open={isOpen ?? true}>
          <summary>
            {counted(doubts.length, 'warning')}
            {subject}: numbers may be wrong beyond their sigmas
          </summary>
          <Messages groups={doubts} />
        </details>
      )}
      {remarks.length > 0 && (
        <details className="notice remark" open={isOpen ?? (remarks.length === 1 && doubts.length === 0)}>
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
