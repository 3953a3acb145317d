import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { reference, vectors } from "../support/helpers.js";
import { ROOT } from "../support/process.js";
import { launch } from "./support/browsers.js";

const PAGE = pathToFileURL(join(ROOT, "examples/generator/index.html")).href;
const sites = vectors("site-passwords");
const [sample] = sites;

let browser;
let page;
let trouble;

beforeAll(async () => {
  browser = await launch("chromium");
});
afterAll(() => browser?.close());

beforeEach(async () => {
  trouble = [];
  page = await browser.newPage();
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  page.on(
    "request",
    (request) => /^(file|blob|data):/.test(request.url()) || trouble.push(request.url()),
  );
  await page.goto(PAGE);
});
afterEach(async () => {
  await page.close();
  expect(trouble).toEqual([]);
});

const text = (id) => page.$eval(`#${id}`, (element) => element.textContent);
const shown = (id) => page.$eval(`#${id}`, (element) => element.checkVisibility());
const focused = () => page.evaluate(() => document.activeElement.id);

function fill({
  id = sample.id,
  password = sample.password,
  service = sample.service,
  options,
} = {}) {
  const blank = {
    length: "",
    rules: "",
    letters: true,
    numbers: true,
    symbols: true,
    legacy: false,
  };
  const values = {
    id,
    master: password,
    service,
    ...blank,
    ...options,
    variant: options?.variant || "",
  };
  return page.evaluate((values) => {
    for (const [name, value] of Object.entries(values)) {
      const field = document.getElementById(name);
      field[field.type === "checkbox" ? "checked" : "value"] = value;
      field.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }, values);
}

async function derive(vector) {
  await fill(vector);
  await page.$eval("#generate", (button) => button.click());
  await page.waitForSelector("#result:not([hidden])");
  await page.$eval("#reveal", (button) => button.click());
  return text("password");
}

test("gives the library's vectors, on the SIMD engine", async () => {
  const modes = vectors("site-passwords-legacy").flatMap((v) => [
    { ...v, ...v.default },
    ...(v.legacy === "throws"
      ? []
      : [{ ...v, ...v.legacy, options: { ...v.options, legacy: true } }]),
  ]);
  for (const vector of [...sites, ...modes, ...vectors("site-rules")]) {
    expect(await derive(vector)).toBe(vector.pass);
    if (vector.normalizedService) expect(await text("normalized")).toBe(vector.normalizedService);
  }
  expect(await page.evaluate("uniscrypt.engine()")).toBe("wasm-simd");
});

test("works by keyboard: masks, copies, reveals, and clears on any change", async () => {
  await page.evaluate(() => {
    navigator.clipboard.writeText = async (copied) => Object.assign(window, { copied });
  });
  expect(await shown("length")).toBe(false);
  for (const typed of [sample.id, sample.password, sample.service]) {
    await page.keyboard.press("Tab");
    await page.keyboard.type(typed);
  }
  await page.keyboard.press("Enter");
  await page.waitForSelector("#copy:focus");
  expect(await text("password")).toBe("•".repeat(20));
  expect(await page.content()).not.toContain(sample.pass);

  await page.keyboard.press("Enter");
  expect(await page.evaluate("copied")).toBe(sample.pass);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Space");
  expect(await text("password")).toBe(sample.pass);

  await page.type("#service", "x");
  expect([await shown("result"), await text("password")]).toEqual([false, ""]);
});

test("shows no result for input that changed during the work", async () => {
  await fill();
  await page.evaluate(async () => {
    document.getElementById("generate").click();
    document.getElementById("service").dispatchEvent(new Event("input", { bubbles: true }));
    for (let i = 0; i < 5; i++) await uniscrypt.getHashIdAsync("wait");
  });
  expect([await shown("result"), await text("generate-error")]).toEqual([false, ""]);
});

test("the fingerprint is one byte at full cost, and shows only once the field is left", async () => {
  await page.type("#id", sample.id);
  await page.type("#master", sample.password);
  expect(await text("fingerprint")).toBe("");
  await page.keyboard.press("Tab");
  await page.waitForSelector("#fingerprint:not(:empty)");
  expect(reference(sample.password, `uniscrypt fingerprint ${sample.id}`, 2 ** 14, 8, 1, 1)).toBe(
    "04",
  );
  expect(await text("fingerprint")).toBe("tan eagle");
  await page.type("#master", "x");
  expect(await text("fingerprint")).toBe("");
});

test.each([
  ["id", { id: " " }, /Enter your ID/],
  ["master", { password: "" }, /Enter your master password/],
  ["service", { service: "" }, /Enter the site/],
  ["length", { options: { length: "99" } }, /4 to 40/],
  ["length", { options: { length: "99", rules: "maxlength: 8" } }, /4 to 8/],
  ["letters", { options: { letters: false, numbers: false, symbols: false } }, /At least one/],
  ["rules", { options: { rules: "minlength: 9; maxlength: 8" } }, /cannot be met/],
])("shows an error beside %s", async (field, input, message) => {
  await fill(input);
  await page.click("#generate");
  await page.waitForSelector(`#${field}[aria-invalid]`);
  expect(await text(`${field}-error`)).toMatch(message);
  expect([await shown(`${field}-error`), await focused()]).toEqual([true, field]);
});

test("keeps text as text, and stores nothing", async () => {
  await derive({ service: "<img src=x><b>bold" });
  expect(await text("normalized")).toBe("<img src=x><b>bold");
  expect(await page.$("main img, main b")).toBeNull();
  expect(await page.evaluate("localStorage.length + sessionStorage.length + document.cookie")).toBe(
    "0",
  );
  expect(page.url()).toBe(PAGE);
  await page.goto("about:blank");
  await page.goBack();
  expect([await page.$eval("#master", (field) => field.value), await text("password")]).toEqual([
    "",
    "",
  ]);
});

test("its CSP forbids any connection", async () => {
  const blocked = await page.evaluate(
    () =>
      new Promise((resolve) => {
        document.addEventListener("securitypolicyviolation", (event) =>
          resolve(event.effectiveDirective),
        );
        fetch("data:,").then(
          () => resolve("allowed"),
          () => {},
        );
      }),
  );
  expect(blocked).toBe("connect-src");
  trouble = [];
  page.removeAllListeners("console");
});

test("fits a phone, in light and in dark", async () => {
  await page.setViewport({ width: 320, height: 640 });
  await page.click("summary");
  await derive({ service: "x".repeat(200), options: { rules: "minlength: 128" } });
  const backgrounds = new Set();
  for (const value of ["light", "dark"]) {
    await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value }]);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(320);
    backgrounds.add(await page.evaluate("getComputedStyle(document.body).backgroundColor"));
  }
  expect(backgrounds.size).toBe(2);
});
