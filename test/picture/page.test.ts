/** The page in Chromium. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { formatTopology } from '../../src/topology/write.ts';
import { clos, TWO_PLANES } from '../check/fabrics.ts';
import { riftlabIn, scratchFolder } from '../cli/riftlab-command.ts';
import { needs, tool } from '../support/needs.ts';
import { launchChromium } from './browser.ts';
import { HOSTILE, withHostileName } from './hostile.ts';

let browser;
afterAll(() => browser?.close());

/** Any error on the page, and any request that it makes, fails the test. */
async function opened(context, topology, flags: string[] = [], file = 'out.html') {
  needs(context, tool('chromium'));
  const folder = scratchFolder();
  writeFileSync(join(folder, 'f.yaml'), formatTopology(topology, 'yaml'));
  await riftlabIn(folder)(
    'check',
    'f.yaml',
    '--html',
    'out.html',
    '--svg',
    'out.svg',
    '--failures',
    '0',
    ...flags,
  );
  const page = await (browser ??= await launchChromium()).newPage({
    offline: true,
    viewport: { width: 1400, height: 900 },
  });
  const url = pathToFileURL(join(folder, file)).href;
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('dialog', (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
  page.on('request', (request) => request.url() === url || troubles.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const names = (page, selector: string) => page.locator(`text.name${selector}`).allTextContents();
const focused = (page) => page.evaluate(() => document.activeElement.getAttribute('aria-label'));

test('two leaves show their paths, and a switch its routes', async (context) => {
  const page = await opened(context, clos(), ['--cut', 'spine11', 'leaf11']);
  expect(await page.locator('.link.failed').count()).toBe(1);
  await page.selectOption('#from', 'leaf21');
  await page.selectOption('#to', 'leaf11');
  expect(await page.innerText('#details')).toContain('4 paths to 10.1.1.0/24.');
  expect((await names(page, '.path')).sort()).toEqual([
    'leaf11',
    'leaf21',
    'spine12',
    'spine21',
    'spine22',
    'tof1',
    'tof2',
  ]);

  await page.getByRole('button', { name: 'leaf12' }).click();
  await page.fill('input', '10.1.1');
  expect(await page.locator('td').allTextContents()).toEqual(['10.1.1.0/24', 'spine12']);
});

test('a finding shows its failures, and where traffic dies', async (context) => {
  const { links, ...rest } = clos(TWO_PLANES);
  const page = await opened(context, { ...rest, links: links.slice(2) }, ['--failures', '1']);
  await page.locator('#findings button').first().press('Enter');
  expect(await names(page, '.dead')).toEqual(['tof1']);
  expect(await page.locator('.link.failed').count()).toBe(1);
  expect(await page.innerText('#details')).toContain('riftlab replay f.yaml --cut spine11 leaf11');
  await page.keyboard.press('Escape');
  expect(await page.locator('.dead, .link.failed').count()).toBe(0);
});

test('a miscabled link is marked', async (context) => {
  const whole = clos();
  const page = await opened(context, { ...whole, links: [...whole.links, ['spine21', 'leaf11']] });
  expect(await page.locator('.link.miscabled').count()).toBe(1);
  expect(await page.innerText('#below')).toContain('leaf11 joins PoDs');
});

test('PoDs fold, and the keyboard reaches into them', async (context) => {
  const page = await opened(context, clos({ pods: 4, leavesPerPod: 12 }));
  expect(await names(page, ':not(.fold)')).toEqual(['tof1', 'tof2']);
  await page.focus('#fold');
  for (const key of ['Tab', 'ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
  const pod = await focused(page);
  expect(pod).toMatch(/^PoD \d$/);
  await page.keyboard.press('Enter');
  expect(await names(page, ':not(.fold)')).toHaveLength(16);
  expect(await focused(page)).toBe(pod);
  for (const key of ['ArrowDown', 'ArrowDown', 'ArrowLeft', 'ArrowUp', 'Enter'])
    await page.keyboard.press(key);
  expect(await page.innerText('#details h2')).toMatch(new RegExp(`^spine${pod.at(-1)}-[12]$`));
});

test('text stands out from the page in light and in dark', async (context) => {
  const page = await opened(context, clos());
  const brightness = async (colorScheme: string) => {
    await page.emulateMedia({ colorScheme });
    const colours = await page.evaluate(() => [
      getComputedStyle(document.body).backgroundColor,
      getComputedStyle(document.querySelector('.name')).fill,
    ]);
    return colours.map((colour) => (Number(colour.match(/\d+/)[0]) > 128 ? 'light' : 'dark'));
  };
  expect(await brightness('light')).toEqual(['light', 'dark']);
  expect(await brightness('dark')).toEqual(['dark', 'light']);
});

test('a name full of markup stays text on the page', async (context) => {
  const page = await opened(context, withHostileName(), ['--cut', HOSTILE, 'tof2', '--failures', '1']);
  await page.locator('#findings button').first().click();
  expect(await page.innerText('#details h2')).toContain(HOSTILE);
  await page.selectOption('#switch', { index: 1 });
  expect(await page.textContent('#details h2')).toBe(HOSTILE);
  expect(await page.locator('img, b, script').count()).toBe(2);
});

test('a name full of markup stays text in SVG', async (context) => {
  const page = await opened(context, withHostileName(), [], 'out.svg');
  expect(await page.locator('[data-key="node 0"] title').textContent()).toBe(`${HOSTILE}, level 24`);
  expect(await page.locator('img, b, script, parsererror').count()).toBe(0);
});
