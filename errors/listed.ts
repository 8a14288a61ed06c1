/** Joins distinct names for a message. Past the first `most` names, the others are only counted. */
export function listed(names: Iterable<string>, most = 12): string {
  const all = [...new Set(names)];
  return all.length <= most ? all.join(', ') : `${all.slice(0, most).join(', ')} and ${all.length - most} more`;
}
