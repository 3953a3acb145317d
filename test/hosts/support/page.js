// The generator page in a real browser, and what a test does to it.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, beforeEach, expect, inject } from "vitest";
import { folder } from "../../support/process.js";
import { launch } from "./browsers.js";

export const installed = (path) => join(inject("project"), "node_modules", path);
export const PAGE = pathToFileURL(installed("uniscrypt/dist/generator.html")).href;
export const MASTER = "letmein";

export function fileOf(content) {
  const path = join(folder(inject("scratch")), "sites.json");
  if (content)
    writeFileSync(
      path,
      Array.isArray(content) ? JSON.stringify({ version: 1, sites: content }) : content,
    );
  return path;
}

/** Gives each test of a suite a new tab with empty storage, of which `onTab` is told. */
export function onThePage(name, onTab) {
  let browser;
  let page;
  let trouble;
  const downloads = folder(inject("scratch"));

  beforeAll(async () => {
    const chromium = { downloadBehavior: { policy: "allow", downloadPath: downloads } };
    const extraPrefsFirefox = {
      "browser.download.folderList": 2,
      "browser.download.dir": downloads,
      "browser.download.alwaysOpenPanel": false,
    };
    browser = await launch(name, name === "firefox" ? { extraPrefsFirefox } : chromium);
  });
  afterAll(() => browser?.close());

  async function open(hash = "") {
    await page.goto("about:blank");
    await page.goto(PAGE + hash);
    await page.waitForFunction(() => document.activeElement.id === "id");
  }

  beforeEach(async () => {
    trouble = [];
    page = await browser.newPage();
    onTab({ browser, page });
    page.on("pageerror", (error) => trouble.push(error.message));
    await open();
    await page.evaluate("localStorage.clear()");
    await open();
  });
  afterEach(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });

  const text = (selector) => page.$eval(selector, (element) => element.textContent);
  const values = (...ids) =>
    Promise.all(ids.map((id) => page.$eval(`#${id}`, (field) => field.value)));
  const shown = (selector) => page.$eval(selector, (element) => element.checkVisibility());
  /** Presses a button, and waits for any change that it makes to the saved sites. */
  async function press(selector, tab = page) {
    await tab.$eval(selector, (element) => element.click());
    await tab.waitForFunction('!document.querySelector("#saved[aria-busy=true]")', { polling: 5 });
  }
  const stored = async () =>
    JSON.parse(await page.evaluate('localStorage.getItem("uniscrypt.sites")'))?.sites;

  async function retype(id, typed) {
    await page.$eval(`#${id}`, (field) => field.select());
    await page.focus(`#${id}`);
    await page.keyboard.press("Backspace");
    await page.keyboard.type(typed);
  }

  async function importFile(path) {
    await page.$$eval("#saved-status, #saved .error", (all) =>
      all.map((each) => each.replaceChildren()),
    );
    await (await page.$("#import-file")).uploadFile(path);
    await page.waitForSelector("#saved-status:not(:empty), #saved .error:not(:empty)");
  }

  async function derive() {
    await retype("master", MASTER);
    await press("#generate");
    await page.waitForSelector("#result:not([hidden])");
    await press("#reveal");
    return text("#password");
  }

  /** Whether the user can see all of an element: it is in the window, and nothing covers it. */
  const inView = (selector) =>
    page.$eval(selector, (element) => {
      const { top, bottom, left, width } = element.getBoundingClientRect();
      const isOnTop = (y) => element.contains(document.elementFromPoint(left + width / 2, y));
      return top >= 0 && bottom <= innerHeight + 1 && isOnTop(top + 2) && isOnTop(bottom - 2);
    });
  const settled = () => page.waitForFunction('!document.querySelector("#saved[aria-busy=true]")');
  /** Presses a button by keyboard, with it at the very foot of the window. */
  async function enter(selector) {
    await page.$eval(selector, (element) => {
      // The page ignores a quick Enter on a button that it has itself given the focus to.
      element.blur();
      element.focus();
      scrollBy(0, element.getBoundingClientRect().bottom - innerHeight);
    });
    await page.keyboard.press("Enter");
    await settled();
  }

  return {
    derive,
    downloads,
    enter,
    importFile,
    inView,
    open,
    press,
    retype,
    settled,
    shown,
    stored,
    text,
    values,
  };
}
