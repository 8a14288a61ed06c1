// The commands, the settings and the library are each described by a list of facts, one a line: "SUBJECT: STATEMENT".
// A statement that starts with "requires" is a demand on the user. Any other statement is a promise to the user.

/** @param {Iterable<string>} facts */
export const printFacts = (facts) => `${[...new Set(facts)].sort().join('\n')}\n`;

/** @param {string} fact */
const subjectOf = (fact) => fact.slice(0, fact.indexOf(': '));
/** @param {string} fact */
const isDemand = (fact) => fact.includes(': requires ');
/** @param {string} text */
const factsIn = (text) => new Set(text.split(/\r?\n/).filter(Boolean));

/**
 * A break is a released promise that is not kept, or a new demand of something that was released.
 * @param {string} releasedText
 * @param {string} currentText
 */
export function brokenFacts(releasedText, currentText) {
  const [released, current] = [factsIn(releasedText), factsIn(currentText)];
  const releasedSubjects = new Set([...released].map(subjectOf));
  return [
    ...[...released]
      .filter((fact) => !isDemand(fact) && !current.has(fact))
      .map((fact) => `Not true any more: ${fact}`),
    ...[...current]
      .filter((fact) => isDemand(fact) && !released.has(fact) && releasedSubjects.has(subjectOf(fact)))
      .map((fact) => `New demand: ${fact}`),
  ];
}
