// Makes docs/report.png from a real failure: the example counter's lost update.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const report = 'linpoint-failures/lost-update.html';
const explore = ['explore', 'examples/subjects/counter-lost-update.js', '--seed', '1', '--html', report];
const { status } = spawnSync(process.execPath, ['dist/src/cli/main.js', ...explore], { stdio: 'inherit' });
if (status !== 1) throw new Error(`explore was to find a violation, but its exit code is ${status}`);

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  ,
});
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 1000 } });
  await page.goto(pathToFileURL(resolve(report)).href);
  await page.locator('.bar.marked').waitFor();
  const { y, height } = await page.locator('.interleaving').boundingBox();
  await page.screenshot({ path: 'docs/report.png', clip: { x: 0, y: 0, width: 1280, height: y + height + 12 } });
} finally {
  await browser.close();
}
