import { fixedField as field } from '../input/text.js';
import type { SiteKey } from './sinex.js';

export function scientific(value: number, digits: number): string {
  const text = value.toExponential(digits);
  const at = text.lastIndexOf('e');
  return `${text.slice(0, at)}E${text[at + 1]}${text.slice(at + 2).padStart(2, '0')}`.padStart(digits + 7);
}

export function key({ code, point, solution }: SiteKey): string {
  const right = (text: string, width: number): string => field(text, width).trim().padStart(width);
  return `${field(code || '----', 4)} ${right(point || '--', 2)} ${right(solution || '----', 4)}`;
}

export function block(title: string, lines: readonly string[], isMandatory = false): string[] {
  return lines.length > 0 || isMandatory ? [[`+${title}`, ...lines, `-${title}`].join('\n')] : [];
}
