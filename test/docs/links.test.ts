import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { MANUAL, PAGES } from '../support/docs.js';
import { root } from '../support/files.js';

const exists = (path) => existsSync(join(root, path));

/** A page without its code blocks, in which a shell comment would pass for a heading. */
const proseOf = (page) => readFileSync(join(root, page), 'utf8').replace(/^ *```[\s\S]*?^ *```/gm, '');

/** The anchors that GitHub gives a page's headings. A repeated heading gets -1, -2 and so on. */
function anchorsIn(page) {
  const slugs = [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, i) => {
    const earlier = slugs.slice(0, i).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

/** A page's relative links and images, each with the path that it leads to from the repository's root. */
function linksIn(page) {
  return [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, written]) => {
    const [file, anchor] = written.split('#');
    return { written, anchor, path: file ? posix.join(posix.dirname(page), file) : page };
  });
}

function resolves({ path, anchor }) {
  if (!exists(path)) return false;
  return anchor === undefined || !path.endsWith('.md') || anchorsIn(path).includes(anchor);
}

test.each([...PAGES, 'CONTRIBUTING.md'].filter(exists))('every relative link in %s resolves', (page) => {
  const broken = linksIn(page).filter((link) => !resolves(link));
  expect(broken.map(({ written }) => written)).toEqual([]);
});

test('the README lists every page of the manual', () => {
  const listed = linksIn('README.md').map(({ path }) => path);
  expect(MANUAL).toContain('docs/reference/glossary.md');
  expect(MANUAL.filter((page) => !listed.includes(page))).toEqual([]);
});
