import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { root } from './files.js';

export const MANUAL = globSync('docs/**/*.md', { cwd: root }).sort();
export const PAGES = ['README.md', ...MANUAL];

export const blocksIn = (page, language) =>
  [...readFileSync(join(root, page), 'utf8').matchAll(new RegExp(`\`\`\`${language}\\n([\\s\\S]*?)\`\`\``, 'g'))].map(
    ([, text]) => text,
  );
