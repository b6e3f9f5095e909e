import { after, type TestContext } from 'node:test';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { CHROMIUM_FLAGS } from '../../support/chromium.ts';
import { findProgram } from '../../support/programs.ts';
import { until } from '../../support/wait.ts';

let browser: Promise<Browser> | undefined;
after(async () => (await browser)?.close());

/** A tab of Debian's Chromium. An error in the page, a breach of its policy or a request to elsewhere fails the test. */
export async function openTab(t: TestContext, url: string, options: BrowserContextOptions = {}, script = () => {}) {
  browser ??= chromium.launch({ executablePath: findProgram('chromium'), args: CHROMIUM_FLAGS });
  const page = await (await browser).newPage({ viewport: { width: 1100, height: 700 }, ...options });
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()));
  t.after(async () => {
    await page.close();
    if (faults.length > 0) throw new Error(faults.join('\n'));
  });
  await page.addInitScript(`(${script})()`);
  await page.goto(url);

  const middle = () =>
    page
      .locator('.xterm canvas')
      .first()
      .evaluate((canvas: HTMLCanvasElement) => {
        const { data } = canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1);
        return [...data.subarray(0, 3)];
      });
  return {
    page,
    /** Resolves once the middle of the terminal is near this colour. */
    sees: (rgb: number[]) =>
      until(async () => (await middle()).every((value, i) => Math.abs(value - rgb[i]) < 48), `${rgb} in the page`),
    shows: (selector: string, text: string | RegExp) => page.locator(selector, { hasText: text }).waitFor(),
    press: (name: string) => page.getByRole('button', { name, exact: true }).click(),
  };
}
