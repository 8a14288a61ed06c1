import { NOTICE_CODES, type NoticeCode } from '../../jobs/1-base/notices/codes.js';
import {
  doubtsFirst,
  messagesOf,
  type Notice,
  readNotices,
  type StoredNotice,
} from '../../jobs/1-base/notices/notice.js';
import { builder, describedEnum, type Ref } from './builder.js';
import type { Context } from './context.js';

const SeverityType = describedEnum('NoticeSeverity', 'How much a notice matters.', {
  WARNING: 'A number may be wrong by more than its sigma shows.',
  INFO: 'It says what was done, assumed or left out.',
});

const CodeType = describedEnum(
  'NoticeCode',
  'What a notice is about. A code keeps its meaning, and later releases add more codes.',
  Object.fromEntries(Object.entries(NOTICE_CODES).map(([code, { meaning }]) => [code, meaning])) as Record<
    NoticeCode,
    string
  >,
);

const NoticeType = builder.objectRef<Notice>('Notice').implement({
  description: 'A warning that a program can read.',
  fields: (t) => ({
    code: t.expose('code', { type: CodeType, description: 'Match on this, and not on the message.' }),
    severity: t.expose('severity', { type: SeverityType, description: 'Whether it makes a number doubtful.' }),
    message: t.exposeString('message', { description: 'The sentence that `warnings` has.' }),
    stations: t.exposeStringList('stations', {
      description: 'The codes of all the stations that it is about. The message may name only some of them.',
    }),
  }),
});

/** Gives a type the fields `warnings` and `notices`, which say the same things. */
export function addNoticeFields<Parent>(
  type: Ref<Parent>,
  description: string,
  noticesOf: (parent: Parent, context: Context) => readonly StoredNotice[] | Promise<readonly StoredNotice[]>,
): void {
  const read = async (parent: unknown, context: Context): Promise<Notice[]> =>
    readNotices(await noticesOf(parent as Parent, context));
  builder.objectFields(type, (t) => ({
    warnings: t.stringList({
      description,
      resolve: async (parent, _, context) => messagesOf(await read(parent, context)),
    }),
    notices: t.field({
      type: [NoticeType],
      description: 'The same as `warnings`, with codes. Those that make a number doubtful come first.',
      resolve: async (parent, _, context) => doubtsFirst(await read(parent, context)),
    }),
  }));
}
