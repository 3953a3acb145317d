// Saved sites on the page, and between it and the command.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { getHashId, getPassword } from "../../src/index.ts";
import { ROOT, succeed } from "../support/process.js";
import { fileOf, installed, MASTER, onThePage, PAGE } from "./support/page.js";

const FROZEN = join(ROOT, "test/vectors/sites-1.json");

async function command(path, ...args) {
  const options = { input: MASTER, env: { UNISCRYPT_SITES: path } };
  return (await succeed(installed(".bin/uniscrypt"), ["password", ...args], options)).trim();
}

describe.each(["chromium", "firefox"])("in %s", (name) => {
  let browser;
  let page;
  const tools = onThePage(name, (now) => ({ browser, page } = now));
  const { derive, downloads, enter, importFile, inView, open, press, retype } = tools;
  const { settled, shown, stored, text, values } = tools;

  test("sites that the command saved give the same passwords after an import", async () => {
    const path = fileOf();
    const sites = {
      "bank.example": [
        "https://bank.example/",
        "--rules",
        "maxlength: 12; required: digit; allowed: lower",
      ],
      "shop.example": ["shop.example", "--length", "9", "--no-symbols", "--variant", "ü"],
      "httpbin.org": ["https://httpbin.org", "--legacy"],
    };
    const expected = [];
    for (const args of Object.values(sites))
      expected.push(await command(path, ...args, "--id", "mé", "--save"));
    await importFile(
      fileOf(Buffer.from(`\ufeff${readFileSync(path)}`.replaceAll("\n", "\r\n"), "utf16le")),
    );

    await open();
    const offered = await page.$$eval("#services option", (all) => all.map(({ value }) => value));
    expect(offered).toEqual(Object.keys(sites).sort());
    for (const [i, service] of Object.keys(sites).entries()) {
      await retype("service", service);
      expect([await shown("#length"), await derive()]).toEqual([true, expected[i]]);
    }
    expect(await page.evaluate("uniscrypt.engine()")).toBe("wasm-simd");
  });

  test("a site that the page remembers, only when asked, gives the same password by command", async () => {
    await page.type("#id", "me");
    await page.type("#service", "https://Bank.example/login");
    await press("summary");
    await page.type("#rules", "required: upper;\nallowed: digit");
    const pass = await derive();
    expect(await stored()).toBeUndefined();
    await press("#remember");
    await retype("service", "other.example");
    await page.type("#rules", "required: upper;\nallowed: digit");
    await press("#keep-id");
    await press("#remember");
    const options = { rules: "required: upper;\nallowed: digit" };
    expect(await stored()).toEqual([
      { service: "bank.example", options },
      { service: "other.example", id: "me", options },
    ]);

    await press("#export");
    const path = join(downloads, "sites.json");
    await expect
      .poll(() => JSON.parse(readFileSync(path)).sites, { timeout: 30_000 })
      .toHaveLength(2);
    expect(await command(path, "bank.example", "--id", "me")).toBe(pass);
    expect(await command(path, "other.example")).toBe(await derive());
  });

  test("typing past a saved name leaves none of its options or its ID behind", async () => {
    await importFile(fileOf([{ service: "a.com", id: "me", options: { length: 9 } }]));
    await page.type("#service", "a.com");
    expect(await values("id", "length")).toEqual(["me", "9"]);
    await page.type("#service", ".au");
    expect(await values("id", "length")).toEqual(["", ""]);
    await retype("service", "www.a.com");
    expect(await text("#recall-warnings")).toMatch(/not saved, but a\.com is/);
  });

  test("of several IDs, the one typed or chosen counts", async () => {
    await importFile(FROZEN);
    await page.type("#service", "bank.example");
    expect([await values("length", "rules"), (await page.$$("#offers button")).length]).toEqual([
      ["", ""],
      2,
    ]);
    await page.type("#id", "other@example.com");
    expect(await values("length", "rules")).toEqual(["9", ""]);
    await press("#offers button");
    expect(await values("id", "length")).toEqual(["user@email.com", ""]);
    expect(await derive()).toBe(await command(FROZEN, "bank.example", "--id", "user@email.com"));
  });

  test("a bookmark's options win, with a warning, and one with none gets the saved ones", async () => {
    await importFile(fileOf([{ service: "a.com", options: { length: 9 } }]));
    for (const [hash, length, warning] of [
      ["&length=12", 12, /another password/],
      ["", 9, /^$/],
    ]) {
      await open(`#service=a.com${hash}`);
      await page.type("#id", "me");
      expect(await derive()).toBe(getPassword(MASTER, "a.com", getHashId("me"), { length }).pass);
      expect(await text("#recall-warnings")).toMatch(warning);
    }
  });

  test("an import merges, and a conflict waits for a choice", async () => {
    const site = (service, length) => ({ service, options: { length } });
    await importFile(fileOf([site("a", 8), site("b", 8), site("c", 8)]));
    await importFile(fileOf([site("a", 9), site("b", 9), site("d", 9)]));
    expect(await stored()).toEqual([site("a", 8), site("b", 8), site("c", 8), site("d", 9)]);
    expect(await text("#conflicts li")).toMatch(/length 8.*length 9/);
    await press("#conflicts button:last-child");
    await press("#conflicts button");
    expect((await stored()).slice(0, 2)).toEqual([site("a", 9), site("b", 8)]);

    await page.type("#service", "c");
    await retype("length", "10");
    await press("#remember");
    expect([(await stored())[2], await text("#conflicts")]).toEqual([
      site("c", 8),
      expect.stringMatching(/length 10/),
    ]);
    await press("#sites li button:last-child");
    expect([(await stored()).length, await text("#saved-status")]).toEqual([
      3,
      expect.stringMatching(/length 9/),
    ]);
  });

  test("Remember changes the entry that is in use", async () => {
    await importFile(fileOf([{ service: "a.com", id: "me", options: { length: 9 } }]));
    await page.type("#service", "a.com");
    await page.type("#variant", "2");
    const pass = await derive();
    await press("#remember");
    await press("#conflicts button:last-child");
    expect(await stored()).toEqual([
      { service: "a.com", id: "me", options: { length: 9, variant: "2" } },
    ]);
    await open();
    await page.type("#service", "a.com");
    expect(await derive()).toBe(pass);
  });

  test("an import with an ID does not hide an entry that has none", async () => {
    const [general, own] = [{ options: { length: 9 } }, { id: "me", options: { length: 10 } }].map(
      (site) => ({ service: "a.com", ...site }),
    );
    await importFile(fileOf([general]));
    await importFile(fileOf([own]));
    expect([await stored(), await text("#conflicts")]).toEqual([
      [general],
      expect.stringMatching(/length 9.*length 10/),
    ]);
    await press("#conflicts button:last-child");
    expect(await stored()).toEqual([general, own]);
  });

  test("a recalled site's options do not outlast a reload and another service", async () => {
    await importFile(fileOf([{ service: "a.com", options: { length: 9 } }]));
    await page.type("#service", "a.com");
    await page.reload();
    await page.waitForFunction(() => document.getElementById("length").value === "9");
    await page.type("#service", "/login");
    expect(await values("length")).toEqual(["9"]);
    await retype("service", "b.com");
    expect(await values("length")).toEqual([""]);
  });

  /** Deletes a field's text one key at a time, and types another. */
  async function backspaceAndType(id, typed) {
    await page.focus(`#${id}`);
    await page.keyboard.press("End");
    const [old] = await values(id);
    for (const _ of old) await page.keyboard.press("Backspace");
    await page.keyboard.type(typed);
  }

  async function setOptions() {
    await enter("#options summary");
    await page.type("#length", "10");
    await page.type("#variant", "3");
  }

  test("an ID that is being edited is left alone", async () => {
    await importFile(fileOf([{ service: "a.com", id: "me@x.test", options: { length: 9 } }]));
    await page.type("#service", "a.com");
    for (const id of ["other@x.test", "work@x.test"]) {
      await backspaceAndType("id", id);
      expect(await values("id", "length")).toEqual([id, ""]);
    }
    expect(await derive()).toBe(getPassword(MASTER, "a.com", getHashId("work@x.test")).pass);
    await backspaceAndType("id", "me@x.test");
    expect(await values("id", "length")).toEqual(["me@x.test", "9"]);
  });

  test.each(["remembered", "bookmarked"])("a %s site's options go with it", async (how) => {
    if (how === "bookmarked") await open("#service=a.com&length=10&variant=3");
    await page.type("#id", "me");
    if (how === "remembered") {
      await setOptions();
      await page.type("#service", "a.com");
      await press("#remember");
    }
    await backspaceAndType("service", "b.com");
    expect(await values("id", "length", "variant")).toEqual(["me", "", ""]);
    expect(await derive()).toBe(getPassword(MASTER, "b.com", getHashId("me")).pass);
    await backspaceAndType("service", "a.com/login");
    expect(await values("length", "variant")).toEqual(["10", "3"]);
    await retype("service", "c.com");
    expect(await values("length", "variant")).toEqual(["", ""]);
  });

  test("options that were set for no site survive typing one, past a saved name and a reload", async () => {
    await importFile(fileOf([{ service: "a.com", options: { length: 9 } }]));
    await setOptions();
    await page.reload();
    await page.waitForFunction(() => document.getElementById("length").value === "10");
    await page.type("#service", "a.com.au");
    await backspaceAndType("service", "b.com");
    expect(await values("length", "variant")).toEqual(["10", "3"]);
  });

  test("choices look like buttons, and not like text fields", async () => {
    for (const length of [8, 9])
      await importFile(fileOf([{ service: "a", id: "me", options: { length } }]));
    await page.type("#id", "other");
    await page.type("#service", "a");
    const lookOf = (selector) =>
      page.$eval(selector, (element) => {
        const { backgroundColor, color, fontWeight, textAlign } = getComputedStyle(element);
        return [backgroundColor, color, fontWeight, textAlign];
      });
    const field = await lookOf("#service");
    for (const selector of ["#offers button", "#conflicts button"]) {
      const look = await lookOf(selector);
      expect(look).toEqual(await lookOf("#remember"));
      expect(look.filter((value, i) => value === field[i])).toEqual([]);
    }
  });

  async function secondTab() {
    const tab = await browser.newPage();
    onTestFinished(() => tab.close());
    await tab.goto(PAGE);
    return tab;
  }

  test("two tabs that save at once lose nothing", async () => {
    const tabs = [page, await secondTab()];
    const start = Date.now() + 500;
    const saveMany = (name, start) => {
      while (Date.now() < start);
      for (let i = 0; i < 20; i++) {
        document.getElementById("service").value = `${name}${i}`;
        document.getElementById("remember").click();
      }
    };
    await Promise.all(tabs.map((tab, i) => tab.evaluate(saveMany, "ab"[i], start)));
    await expect.poll(stored, { timeout: 15_000 }).toHaveLength(40);
  });

  test("a choice that another tab has outdated is asked again", async () => {
    const site = (length) => ({ service: "a", options: { length } });
    await importFile(fileOf([site(8)]));
    await importFile(fileOf([site(9)]));
    const other = JSON.stringify({ version: 1, sites: [site(10)] });
    await (await secondTab()).evaluate(
      (text) => localStorage.setItem("uniscrypt.sites", text),
      other,
    );
    await expect.poll(stored).toEqual([site(10)]);
    await press("#conflicts button:last-child");
    expect([await stored(), await text("#conflicts")]).toEqual([
      [site(10)],
      expect.stringMatching(/length 10.*length 9/),
    ]);
    await press("#conflicts button:last-child");
    expect(await stored()).toEqual([site(9)]);
  });

  describe("on a phone", () => {
    beforeEach(() => page.setViewport({ width: 390, height: 720 }));

    const twelve = Array.from("abcdefghijkl", (letter) => ({
      service: `${letter}.example`,
      options: { length: 9 },
    }));
    const NINTH = "#sites li:nth-child(9)";
    async function withTwelve() {
      await importFile(fileOf(twelve));
      await enter("#list summary");
    }

    test.each(["taps", "Enters"])(
      "two %s on Forget delete one site, and Undo brings it back",
      async (how) => {
        await withTwelve();
        await page.type("#service", "i.example");
        const forget = await page.$(`${NINTH} button:last-child`);
        await forget.evaluate((element) => element.scrollIntoView({ block: "center" }));
        const { x, y } = await forget.boundingBox();
        if (how === "Enters") await forget.focus();
        for (let i = 0; i < 2; i++) {
          await (how === "taps" ? page.mouse.click(x + 9, y + 9) : page.keyboard.press("Enter"));
          await new Promise((resolve) => setTimeout(resolve, 150));
        }
        await settled();
        expect([await stored(), await text(NINTH)]).toEqual([
          twelve.toSpliced(8, 1),
          expect.stringMatching(/i\.example.*length 9.*Undo/),
        ]);
        expect(await page.evaluate("document.activeElement.ariaLabel")).toBe("Undo i.example");
        await press("#sites li button:last-child");
        await enter(`${NINTH} button:last-child`);
        expect(await stored()).toEqual(twelve.slice(1));
      },
    );

    test("the typed ID comes back after a site with its own, and Use shows its effect", async () => {
      await withTwelve();
      await importFile(fileOf([{ service: "work.example", id: "me@corp.example", options: {} }]));
      await page.type("#id", "user@email.com");
      await enter("#sites li:last-child button");
      expect([await values("id"), await inView("#id"), await inView("#recalled")]).toEqual([
        ["me@corp.example"],
        true,
        true,
      ]);
      await enter(`${NINTH} button`);
      expect(await derive()).toBe(
        getPassword(MASTER, "i.example", getHashId("user@email.com"), { length: 9 }).pass,
      );
    });

    test("after a reload, a site has its ID, and its variant can be cleared", async () => {
      await importFile(fileOf([{ service: "a.com", id: "me", options: { variant: "2" } }]));
      await open("#service=b.com");
      await page.evaluate('location.hash = "service=a.com&variant=2"');
      await page.waitForFunction(() => document.activeElement.id === "master");
      expect(await values("id", "variant")).toEqual(["me", "2"]);
      await retype("variant", "");
      await retype("id", "me");
      expect(await derive()).toBe(getPassword(MASTER, "a.com", getHashId("me")).pass);
      await retype("variant", " ");
      expect(await text("#variant-warnings")).toMatch(/only a space/);
    });

    test("the result says whose it is, and what comes of Copy is in view", async () => {
      await open("#service=a.com&variant=2");
      await page.type("#id", "user@email.com");
      await page.type("#master", MASTER);
      await page.keyboard.press("Enter");
      await page.waitForSelector("#copy:focus");
      expect(await text("#result dl")).toMatch(
        /a\.com.*user@email\.com.*variant “2”.*Fingerprint\s*\w+ \w+/s,
      );
      expect([await text("#result-fingerprint"), await inView("#result")]).toEqual([
        await text("#fingerprint"),
        true,
      ]);
      for (const [outcome, said] of [
        ["resolve", /Copied/],
        ["reject", /would not copy/],
      ]) {
        await page.evaluate(`navigator.clipboard.writeText = () => Promise.${outcome}(), 0`);
        await enter("#copy");
        expect([await text("#status"), await inView("#status")]).toEqual([
          expect.stringMatching(said),
          true,
        ]);
      }
    });

    test("a choice and its outcome are in view, and the old options stay, with Undo", async () => {
      await withTwelve();
      await page.$eval("#import", (element) => element.scrollIntoView({ block: "end" }));
      await importFile(fileOf([{ service: "a.example", options: { length: 9, variant: "2" } }]));
      expect([await inView("#conflicts li"), await inView("#saved-status")]).toEqual([true, true]);
      for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
      await settled();
      expect([(await stored())[0].options.variant, await inView("#replaced li")]).toEqual([
        "2",
        true,
      ]);
      await page.type("#service", "b.example");
      await enter("#remember");
      expect(await text("#replaced")).toMatch(/a\.example needs length 9, no variant/);
      await enter("#replaced button:last-child");
      expect([await stored(), await text("#replaced")]).toEqual([
        twelve,
        expect.stringMatching(/variant “2”/),
      ]);
    });

    test("no message is untrue or stale", async () => {
      await withTwelve();
      await importFile(fileOf(twelve));
      expect(await text("#saved-status")).toMatch(/saved already/);
      await page.type("#service", "new.example");
      await press("#keep-id");
      await enter("#remember");
      expect([await text("#saved-error"), await inView("#saved-error"), await stored()]).toEqual([
        expect.stringMatching(/enter your ID/),
        true,
        twelve,
      ]);
      await press("#keep-id");
      await enter("#remember");
      expect([await text("#saved-status"), await inView("#saved-status")]).toEqual([
        expect.stringMatching(/Remembered/),
        true,
      ]);
      await page.type("#service", "x");
      expect(await text("#messages")).not.toMatch(/Remembered/);

      await importFile(fileOf(twelve.slice(0, 2).map((site) => ({ ...site, options: {} }))));
      await press("#conflicts button");
      await press("#sites li:nth-child(2) button:last-child");
      expect(await text("#saved")).not.toMatch(/Kept|is saved with other options/);

      for (const content of [
        Buffer.from("89504e470d0a1a0a", "hex"),
        "a,b\n1,2",
        '{"name":"app","version":3}',
      ]) {
        await importFile(fileOf(content));
        expect([await text("#import-error"), await inView("#import-error")]).toEqual([
          expect.stringMatching(/not a file of sites/),
          true,
        ]);
      }
    });

    test("a damaged list is named, and can be saved and replaced", async () => {
      const damaged = '{"version": 1, "sites": [{"service": "a"';
      await page.evaluate((value) => localStorage.setItem("uniscrypt.sites", value), damaged);
      await open();
      await enter("#list summary");
      await importFile(FROZEN);
      await expect.poll(() => text("#import-error")).toMatch(/this browser has stored is damaged/);
      expect(await inView("#rescue")).toBe(true);
      await enter("#rescue");
      await expect
        .poll(() => readFileSync(join(downloads, "sites-damaged.json"), "utf8"), {
          timeout: 30_000,
        })
        .toBe(damaged);
      await importFile(FROZEN);
      expect([await stored(), await shown("#rescue")]).toEqual([
        JSON.parse(readFileSync(FROZEN)).sites,
        false,
      ]);
    });
  });

  test("a file is checked like typing, and stays text", async () => {
    const markup = "<img src=x><b>";
    await importFile(
      fileOf([
        { service: "a", options: {} },
        { service: "b", options: { length: 99 } },
      ]),
    );
    expect([await text(".actions:has(#import) + .error"), await stored()]).toEqual([
      expect.stringMatching(/entry 2.*4 to 40/),
      undefined,
    ]);
    await open();
    await importFile(fileOf([{ service: markup, id: markup, options: { variant: markup } }]));
    await press("#sites button");
    expect(await values("service", "id", "variant")).toEqual([markup, markup, markup]);
    expect(await page.$("main img, main b")).toBeNull();
  });

  test("what a newer page has stored is never overwritten", async () => {
    const newer = '{"version":2}';
    await page.evaluate((value) => localStorage.setItem("uniscrypt.sites", value), newer);
    await open();
    await page.type("#service", "a");
    await press("#remember");
    expect([await text("#saved-error"), await shown("#rescue")]).toEqual([
      expect.stringMatching(/newer version/),
      false,
    ]);
    expect(await page.evaluate('localStorage.getItem("uniscrypt.sites")')).toBe(newer);
  });

  test("with storage blocked, it offers none and works as ever", async () => {
    await page.evaluateOnNewDocument(() => {
      const get = () => {
        throw new DOMException("denied", "SecurityError");
      };
      Object.defineProperty(window, "localStorage", { get });
    });
    await open();
    await page.type("#id", "user@email.com");
    await page.type("#service", "website.com");
    expect([await derive(), await shown("#saved")]).toEqual(["gXUcHX1A4-r6j!iowG1L", false]);
  });

  test("fits a phone, with long entries and a conflict", async () => {
    await page.setViewport({ width: 320, height: 640 });
    const site = (variant) => ({
      service: "x".repeat(90),
      id: "y".repeat(90),
      options: { variant },
    });
    for (const variant of ["z", "w"]) await importFile(fileOf([site(variant.repeat(90))]));
    await press("#list summary");
    await page.type("#service", "x".repeat(90));
    await page.type("#id", "other");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(320);
  });
});
