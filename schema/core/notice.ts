import { NOTICE_CODES, type NoticeCode } from '../../jobs/1-base/notices/codes.js';
import { messagesOf, type Notice, warningsFirst } from '../../jobs/1-base/notices/notice.js';
import { builder, describedEnum, type Ref } from './builder.js';
import type { Context } from './context.js';

const SeverityType = describedEnum('NoticeSeverity', 'How much a notice matters to the numbers of its result.', {
  WARNING: 'A number in the result may be wrong by more than its sigma shows.',
  INFO: 'The notice only reports what was done, assumed or left out.',
});

const CodeType = describedEnum(
  'NoticeCode',
  'What a notice is about. A code never changes its meaning, but later releases may add codes.',
  Object.fromEntries(Object.entries(NOTICE_CODES).map(([code, { meaning }]) => [code, meaning])) as Record<
    NoticeCode,
    string
  >,
);

const NoticeType = builder.objectRef<Notice>('Notice').implement({
  description: 'A message that comes with a result, with a code and a severity that a program can act on.',
  fields: (t) => ({
    code: t.expose('code', {
      type: CodeType,
      description:
        'What the notice is about. Programs should match on this code, because the wording of the message can change.',
    }),
    severity: t.expose('severity', {
      type: SeverityType,
      description: 'Whether the notice casts doubt on a number (WARNING) or only informs (INFO).',
    }),
    message: t.exposeString('message', {
      description: "The notice in words. The same text is in the result's `warnings`.",
    }),
    stations: t.exposeStringList('stations', {
      description:
        'The codes of all the stations that the notice is about, even if the message names only some. Empty if it is about a whole file or result.',
    }),
  }),
});

/** Gives a type the fields `warnings` and `notices`, which have the same messages. `description` is that of `warnings`. */
export function addNoticeFields<Parent>(
  type: Ref<Parent>,
  description: string,
  noticesOf: (parent: Parent, context: Context) => readonly Notice[] | Promise<readonly Notice[]>,
): void {
  const read = async (parent: unknown, context: Context): Promise<Notice[]> => [
    ...(await noticesOf(parent as Parent, context)),
  ];
  builder.objectFields(type, (t) => ({
    warnings: t.stringList({
      description,
      resolve: async (parent, _, context) => messagesOf(await read(parent, context)),
    }),
    notices: t.field({
      type: [NoticeType],
      description:
        'The messages of `warnings`, each with a code, a severity and its stations. Notices of severity WARNING come first.',
      resolve: async (parent, _, context) => warningsFirst(await read(parent, context)),
    }),
  }));
}
