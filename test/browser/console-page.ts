// The console in Chromium, on a server of its own, with the few steps that tests repeat.
import { readFileSync } from 'node:fs';
import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { type Login, startMagpie } from '../support/index.js';
import { launchChromium } from './chromium.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

export const patience = { timeout: 30_000, interval: 30 };

export const textOf = (locator: Locator) => expect.poll(() => locator.innerText(), patience);
export const textsOf = (locator: Locator) => expect.poll(() => locator.allInnerTexts(), patience);

export class ConsolePage {
  constructor(readonly page: Page) {}

  get editor() {
    return this.page.getByRole('textbox', { name: 'Cypher' });
  }

  /** The newest result. */
  get frame() {
    return this.page.getByRole('article', { name: 'Result' }).first();
  }

  get cells() {
    return this.frame.getByRole('gridcell');
  }

  button(name: string | RegExp, within: Locator | Page = this.page) {
    return within.getByRole('button', { name, exact: true }).first();
  }

  region(name: string) {
    return this.page.getByRole('region', { name, exact: true });
  }

  tab(name: string) {
    return this.page.getByRole('tab', { name, exact: true }).first().click();
  }

  go(screen: string) {
    return this.page.getByRole('navigation').getByRole('link', { name: screen }).click();
  }

  async type(text: string, into = this.editor) {
    await into.press('Control+a');
    await (text === '' ? this.page.keyboard.press('Delete') : this.page.keyboard.insertText(text));
  }

  async start(text: string, key = 'Control+Enter') {
    await this.type(text);
    await this.page.keyboard.press(key);
  }

  async run(text: string, key?: string) {
    await this.start(text, key);
    await this.button('Run again', this.frame).waitFor();
  }

  /** The canvas, once its layout has settled. */
  async graph(name: string) {
    const canvas = this.page.locator(`canvas[aria-label="Graph of ${name}"][aria-busy=false]:visible`).first();
    await canvas.waitFor();
    return canvas;
  }

  async exported(kind: string) {
    await this.button('Export', this.frame).click();
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.button(kind).click()]);
    return readFileSync(await download.path());
  }

  async logIn({ user, password }: Login) {
    await this.page.getByLabel('User').fill(user);
    await this.page.getByLabel('Password').fill(password);
    await this.page.keyboard.press('Enter');
  }
}

/** The test fails if the page throws, breaks its security policy, or asks any other server for anything. */
export async function openConsole(setup: string[] = [], options: Record<string, any> = {}) {
  const magpie = await startMagpie({ http: { port: 0 }, ...options }, options.auth);
  await magpie.runAll(setup);
  const address: string = magpie.server.httpUri;
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, reducedMotion: 'reduce' });
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error.stack)));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => request.url().includes(address) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.context().close();
    await magpie.close();
    expect(faults).toEqual([]);
  });
  await page.goto(address);
  return { magpie, page, ui: new ConsolePage(page) };
}
