import { readFileSync } from 'node:fs';
import { SaxesParser } from 'saxes';

/** Parses strictly: anything that is not well-formed XML 1.0 throws. */
export function parseXml(xml) {
  const open = [{ children: [], text: '' }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { tag: name, ...attributes, children: [], text: '' };
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on('text', (text) => {
    open.at(-1).text += text;
  });
  parser.on('closetag', () => open.pop());
  parser.write(xml).close();
  return open[0].children[0];
}

export const suiteIn = (path) => parseXml(readFileSync(path, 'utf8')).children[0];

/** For each case, its element and that one's type, as in "failure deadlock". */
export const outcomesOf = (suite) =>
  suite.children.map(({ children: [{ tag, type }] }) => (type ? `${tag} ${type}` : tag));
