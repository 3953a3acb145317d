import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, inject, test } from "vitest";
import { getHashId, getPassword } from "../../src/index.ts";
import { reference, vectors } from "../support/helpers.js";
import { folder } from "../support/process.js";
import { launch } from "./support/browsers.js";

// The packed file, carried to a folder where it is alone.
const HTML = readFileSync(join(inject("project"), "node_modules/uniscrypt/dist/generator.html"));
const PAGE = pathToFileURL(join(folder(inject("scratch"), { "a.html": HTML }), "a.html")).href;
const sites = vectors("site-passwords");
const [sample] = sites;

describe.each(["chromium", "firefox"])("in %s", (name) => {
  let browser;
  let page;
  let trouble;

  beforeAll(async () => {
    browser = await launch(name);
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
    await page.waitForFunction(() => document.activeElement.id === "id");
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
    await page.keyboard.type(sample.id);
    for (const typed of [sample.password, sample.service]) {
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
    await page.keyboard.press(" ");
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
    expect(
      await page.evaluate("localStorage.length + sessionStorage.length + document.cookie"),
    ).toBe("0");
    await page.goto("about:blank");
    // Firefox restores the page without a navigation that could be waited for.
    await page.evaluate("setTimeout(() => history.back(), 100)");
    await expect
      .poll(() => page.evaluate("location.href").catch(String), { timeout: 30_000 })
      .toContain(PAGE);
    expect([await page.$eval("#master", (field) => field.value), await text("password")]).toEqual([
      "",
      "",
    ]);
  });

  test("warns of slips, and keeps the result", async () => {
    const input = { id: `${sample.id} `, service: "https://WWW.example.com/login" };
    expect(await derive(input)).toBe(
      getPassword(sample.password, input.service, getHashId(input.id)).pass,
    );
    expect(await text("id-warnings")).toMatch(/space/);
    expect(await text("service-warnings")).toBe(
      "The name without www, example.com, has another password.",
    );
    await fill();
    expect((await text("id-warnings")) + (await text("service-warnings"))).toBe("");
  });

  test("shows the strength of rules, and their warnings, as they are typed", async () => {
    await page.click("summary");
    await page.type("#rules", "allowed: [a-z0-9");
    expect(await text("strength")).toMatch(/malformed/);
    await page.type("#rules", "]");
    expect(await text("strength")).toBe("20 characters, about 31 bits.");
    expect(await text("rules-warnings")).toMatch(/write lower, digit.*weak/);
  });

  const fragment = () => page.evaluate("location.hash");
  const value = (id) => page.$eval(`#${id}`, (field) => field.value);

  async function openAt(hash) {
    await page.goto("about:blank");
    await page.goto(PAGE + hash);
    await page.waitForFunction(() => document.activeElement.id === "id");
  }

  test.each([
    [
      { service: "https://me:token@Example.com/a?token" },
      /^#service=example.com&options=default&account=typed$/,
    ],
    [
      { service: "a", options: { length: 9, symbols: false, variant: "&2 #" } },
      /symbols=0&account=typed$/,
    ],
    [{ service: "a", options: { rules: "required: [%+&];\nallowed: lower" } }, /rules=/],
    [{ service: "https://httpbin.org", options: { legacy: true } }, /legacy=1&account=typed$/],
  ])("a bookmark of %j gives the same password, and holds no secret", async (input, expected) => {
    const pass = await derive(input);
    const hash = await fragment();
    expect(hash).toMatch(expected);
    for (const secret of [sample.id, sample.password, pass, "token"]) {
      expect(decodeURIComponent(hash)).not.toContain(secret);
    }

    await openAt(hash);
    expect([await shown("length"), await fragment()]).toEqual([!!input.options, hash]);
    await page.type("#id", sample.id);
    await page.type("#master", sample.password);
    await page.keyboard.press("Enter");
    await page.waitForSelector("#result:not([hidden])");
    await page.click("#reveal");
    expect(await text("password")).toBe(pass);
  });

  test("a fragment is checked like typing, stays text, and sets no secret", async () => {
    const markup = encodeURIComponent("<img src=x>");
    await openAt(`#service=${markup}&variant=${markup}&length=99&id=a&master=b&symbols=no`);
    expect(await Promise.all(["variant", "id", "master"].map(value))).toEqual([
      "<img src=x>",
      "",
      "",
    ]);
    expect(await page.$("main img")).toBeNull();
    expect(await text("address-warnings")).toMatch(/not understood/);
    expect(await fragment()).not.toMatch(/master|id=/);
    await page.type("#id", "a");
    await page.type("#master", "b");
    await page.keyboard.press("Enter");
    await page.waitForSelector("#length[aria-invalid]");
  });

  test("another bookmark in the same tab replaces the options and the result", async () => {
    await derive({ options: { length: 9 } });
    await page.evaluate(
      'document.getElementById("master").value = ""; location.hash = "service=b"',
    );
    await page.waitForFunction(() => document.activeElement.id === "master");
    expect([await value("service"), await value("length"), await shown("result")]).toEqual([
      "b",
      "",
      false,
    ]);
  });

  test("its CSP runs no script but its own", async () => {
    const ran = await page.evaluate(() => {
      const script = Object.assign(document.createElement("script"), { text: "window.ran = true" });
      document.body.append(script);
      return window.ran ?? false;
    });
    expect(ran).toBe(false);
    trouble = [];
    page.removeAllListeners("console").removeAllListeners("pageerror");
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
    page.removeAllListeners("console").removeAllListeners("pageerror");
  });

  test("fits a phone, in light and in dark", async () => {
    await page.setViewport({ width: 320, height: 640 });
    await page.click("summary");
    await derive({ service: "x".repeat(200), options: { rules: "minlength: 128" } });
    const backgrounds = new Set();
    for (const value of ["light", "dark"]) {
      // Only Chromium can be told which is preferred.
      if (name === "chromium")
        await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value }]);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(320);
      backgrounds.add(await page.evaluate("getComputedStyle(document.body).backgroundColor"));
    }
    expect(backgrounds.size).toBe(name === "chromium" ? 2 : 1);
  });
});
