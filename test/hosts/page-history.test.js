// The page on a phone and by keyboard: its history, quick presses, and what outlasts a reload.
import { beforeEach, describe, expect, test } from "vitest";
import { getHashId, getPassword } from "../../src/index.ts";
import { fileOf, MASTER, onThePage } from "./support/page.js";

const passwordOf = (service, id, options) =>
  getPassword(MASTER, service, getHashId(id), options).pass;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const BANK = { service: "bank.example", id: "work@corp.example", options: { variant: "2" } };
const TWELVE = Array.from("abcdefghijkl", (letter) => ({
  service: `${letter}.example`,
  options: { length: 9 },
}));

describe.each(["chromium", "firefox"])("in %s", (name) => {
  let page;
  const tools = onThePage(name, (now) => ({ page } = now));
  const { derive, enter, importFile, inView, open, press, retype, settled, stored, text, values } =
    tools;

  beforeEach(() => page.setViewport({ width: 390, height: 720 }));

  /** Goes through the tab's history, and waits for the form to follow. */
  async function go(script, service) {
    await page.evaluate(`setTimeout(() => { ${script} }), 0`);
    await expect.poll(() => values("service"), { timeout: 20_000 }).toEqual([service]);
  }
  async function reload() {
    await page.reload();
    await page.waitForFunction(() => document.activeElement.matches("#id, #master"));
  }
  async function showOptions() {
    await page.$eval("#options", (details) => Object.assign(details, { open: true }).open);
  }
  async function blockStorage() {
    await page.evaluateOnNewDocument(() => {
      const get = () => {
        throw new DOMException("denied", "SecurityError");
      };
      Object.defineProperty(window, "localStorage", { get });
    });
    await open();
  }

  test("Back and Forward give the passwords that their addresses gave", async () => {
    await importFile(fileOf([BANK]));
    await page.type("#id", "me");
    await enter("#list summary");
    await enter("#sites button");
    const bank = passwordOf("bank.example", BANK.id, BANK.options);
    expect(await derive()).toBe(bank);
    expect(await page.evaluate("location.hash")).not.toMatch(/work|corp/);
    await go('location.hash = "service=shop.example"', "shop.example");
    expect(await derive()).toBe(passwordOf("shop.example", "me"));
    await go("history.back()", "bank.example");
    expect([await derive(), await text("#result-warnings")]).toEqual([bank, ""]);
    await importFile(fileOf([{ service: "shop.example", options: { length: 9 } }]));
    await go("history.forward()", "shop.example");
    expect(await derive()).toBe(passwordOf("shop.example", "me"));
    expect(await text("#result-warnings")).toMatch(/another password than the saved/);
  });

  test("a cleared variant stays so after a reload, and an earlier address keeps its meaning", async () => {
    await importFile(fileOf([{ service: "a.com", options: { variant: "2" } }]));
    await page.type("#service", "a.com");
    await retype("variant", "");
    await reload();
    await page.type("#id", "me");
    expect(await derive()).toBe(passwordOf("a.com", "me"));
    await open("#service=a.com");
    await page.type("#id", "me");
    expect(await derive()).toBe(passwordOf("a.com", "me", { variant: "2" }));
  });

  test("where the ID of a bookmark is not saved, another one gets a warning", async () => {
    await importFile(fileOf([BANK]));
    await page.type("#service", BANK.service);
    const bookmark = await page.evaluate("location.hash");
    await blockStorage();
    await open(bookmark);
    await page.type("#id", "me");
    await derive();
    expect(await text("#result-warnings")).toBe("This address was made with another ID.");
    await retype("id", BANK.id);
    expect([await derive(), await text("#result-warnings")]).toEqual([
      passwordOf(BANK.service, BANK.id, BANK.options),
      "",
    ]);
  });

  test.each(["works", "is blocked"])(
    "where storage %s, options that made a password belong to that service",
    async (storage) => {
      if (storage === "works") await importFile(fileOf([{ service: "saved.com", options: {} }]));
      else await blockStorage();
      await page.type("#id", "me");
      await showOptions();
      await page.type("#length", "12");
      await page.type("#service", "bank.example");
      const bank = passwordOf("bank.example", "me", { length: 12 });
      expect(await derive()).toBe(bank);
      for (const service of ["saved.com", "shop.example"]) await retype("service", service);
      expect(await derive()).toBe(passwordOf("shop.example", "me"));
      await retype("service", "bank.example");
      expect(await derive()).toBe(bank);
      await go('location.hash = "service=b.com"', "b.com");
      await go("history.back()", "bank.example");
      expect(await derive()).toBe(bank);
    },
  );

  test("after a reload, an ID that was typed is not replaced by a saved one", async () => {
    await importFile(fileOf([BANK]));
    await page.type("#id", "me");
    await page.type("#service", BANK.service);
    const mine = await derive();
    for (const _ of [1, 2]) await reload();
    expect(await values("id")).toEqual([""]);
    await page.type("#id", "me");
    expect(await derive()).toBe(mine);
  });

  test.each([
    [
      "another tab",
      () =>
        page.evaluate(
          (sites) => {
            localStorage.setItem("uniscrypt.sites", JSON.stringify({ version: 1, sites }));
            dispatchEvent(new StorageEvent("storage"));
          },
          [{ service: "a.com", options: { variant: "3" } }],
        ),
    ],
    ["Forget", () => press("#sites button:last-child")],
  ])("%s does not change the password of the form", async (_, change) => {
    await importFile(fileOf([{ service: "a.com", options: { variant: "2" } }]));
    await page.type("#id", "me");
    await page.type("#service", "a.com");
    await change();
    expect(await derive()).toBe(passwordOf("a.com", "me", { variant: "2" }));
  });

  test("a slip in the service keeps a variant that was just typed", async () => {
    await importFile(fileOf([BANK]));
    await page.type("#service", BANK.service);
    await retype("variant", "3");
    await page.type("#service", "x");
    await page.keyboard.press("Backspace");
    expect(await values("service", "id", "variant")).toEqual([BANK.service, BANK.id, "3"]);
  });

  describe("a second press does nothing that the first has moved under it", () => {
    /** All that a press could change. */
    const snapshot = () =>
      page.evaluate(() => [
        JSON.stringify(Object.entries(localStorage).sort()),
        document.getElementById("saved").textContent,
        [...document.querySelectorAll("input, details")].map(
          (e) => `${e.value} ${e.checked} ${e.open}`,
        ),
      ]);

    async function withConflicts(sites) {
      await importFile(fileOf(sites.slice(0, 2).map((site) => ({ ...site, options: {} }))));
    }
    async function withReplaced(sites) {
      await withConflicts(sites);
      for (const _ of sites.slice(0, 2)) await press("#conflicts button:last-child");
    }
    async function withOtherOptions() {
      await page.type("#service", "a.example");
      await retype("length", "10");
    }
    const forgotten = () => press("#sites button:last-child");

    const BUTTONS = [
      ["Take the new", withConflicts, "#conflicts button:last-child"],
      ["Keep the saved", withConflicts, "#conflicts button"],
      ["Remember", withOtherOptions, "#remember"],
      ["Undo of earlier options", withReplaced, "#replaced button:last-child"],
      ["Dismiss of earlier options", withReplaced, "#replaced button"],
      ["Undo in the list", forgotten, "#sites button:last-child"],
      ["Dismiss in the list", forgotten, "#sites button"],
      ["Use", () => {}, "#sites button"],
    ];

    /** The buttons that a finger could reach, each as a point on it and what it is for. */
    const reachable = () =>
      page.$$eval("#saved li button, #offers button, #options summary", (buttons) =>
        buttons.flatMap((button) => {
          const { left, top } = button.getBoundingClientRect();
          const [x, y] = [Math.round(left) + 9, Math.round(top) + 9];
          const purpose = button.textContent + button.closest("li")?.textContent;
          return button.contains(document.elementFromPoint(x, y)) ? [{ x, y, purpose }] : [];
        }),
      );

    /** Which button comes under a finger depends on the layout, so take the nearest that has moved. */
    async function nearestMoved(finger, before) {
      const stood = before.map((each) => JSON.stringify(each));
      const distance = ({ x, y }) => Math.hypot(x - finger.x, y - finger.y);
      const moved = (await reachable()).filter((each) => !stood.includes(JSON.stringify(each)));
      return moved.sort((a, b) => distance(a) - distance(b))[0];
    }

    // Only when a list loses its last item does the focus go on to another control.
    describe.each([
      ["tap", TWELVE],
      ["Enter", TWELVE.slice(0, 1)],
    ])("by %s", (how, sites) => {
      test.each(BUTTONS)("%s", async (_, prepare, selector) => {
        await importFile(fileOf(sites));
        await press("#list summary");
        await prepare(sites);
        const button = await page.$(selector);
        await button.evaluate((element) => {
          element.focus();
          scrollBy(0, element.getBoundingClientRect().bottom - innerHeight + 90);
          // However slow the machine is, the page's clock has the presses 150 ms apart.
          let time = performance.now() + 1000;
          performance.now = () => time;
          Object.defineProperty(Event.prototype, "timeStamp", { get: () => time });
          window.wait = (ms) => (time += ms);
        });
        const { x, y, width } = await button.boundingBox();
        let finger = { x: x + width - 9, y: y + 9 };
        const hit = async () => {
          await (how === "tap"
            ? page.mouse.click(finger.x, finger.y)
            : page.keyboard.press("Enter"));
          await settled();
          await page.evaluate("wait(150)");
          return snapshot();
        };
        const [stood, before, once] = [await reachable(), await snapshot(), await hit()];
        expect(once).not.toEqual(before);
        if (how === "tap") finger = await nearestMoved(finger, stood);
        for (let i = 0; i < 5; i++) expect(await hit()).toEqual(once);
      });
    });

    test("nor does a key that is held, but a later press does", async () => {
      await importFile(fileOf(TWELVE));
      await press("#list summary");
      await page.focus("#sites button:last-child");
      await page.keyboard.down("Enter");
      await pause(900);
      await page.keyboard.down("Enter");
      await page.keyboard.up("Enter");
      await settled();
      expect(await stored()).toEqual(TWELVE.slice(1));
      await page.click("#sites button:last-child");
      await expect.poll(stored).toEqual(TWELVE);
    });

    /** Stops the page's clock, so that all that follows is as quick as a double press. */
    const stopClock = () =>
      page.evaluate(() => {
        const time = performance.now() + 1000;
        performance.now = () => time;
        Object.defineProperty(Event.prototype, "timeStamp", { get: () => time });
      });

    test("nor does a tap on a row that another tab has just moved", async () => {
      await importFile(fileOf(TWELVE));
      await press("#list summary");
      await stopClock();
      await page.evaluate((sites) => {
        localStorage.setItem("uniscrypt.sites", JSON.stringify({ version: 1, sites }));
        dispatchEvent(new StorageEvent("storage"));
      }, TWELVE.slice(1));
      await page.click("#sites button:last-child");
      await settled();
      expect(await stored()).toEqual(TWELVE.slice(1));
    });

    test("after one of two choices, Enter makes none until the user has moved the focus", async () => {
      await importFile(fileOf(TWELVE));
      await withConflicts(TWELVE);
      await stopClock();
      await enter("#conflicts button");
      expect(await page.evaluate('document.activeElement.matches("#conflicts li")')).toBe(true);
      await page.keyboard.press("Tab");
      await page.keyboard.press("Enter");
      await settled();
      expect(await text("#conflicts")).toBe("");
      // Remember has been given the focus. Once the user has come back to it, it is their choice.
      await page.keyboard.press("Tab");
      await enter("#remember");
      expect(await text("#saved-error")).toMatch(/Nothing was saved/);
    });

    test("rows that have stayed in place take one press after another", async () => {
      await importFile(fileOf(TWELVE));
      await press("#list summary");
      await page.$eval("#sites", (list) => list.scrollIntoView());
      await stopClock();
      for (const row of [1, 2, 3]) {
        await page.click(`#sites li:nth-child(${row}) button:last-child`);
        await settled();
      }
      expect(await stored()).toEqual(TWELVE.slice(3));
    });

    test("a control that has stayed in place takes a press at once", async () => {
      await page.type("#id", "me");
      await page.type("#service", "a.com");
      await page.$eval("#list", (list) => list.scrollIntoView({ block: "end" }));
      await page.click("#list summary");
      await page.click("#keep-id");
      await page.click("#remember");
      await expect.poll(stored).toEqual([{ service: "a.com", id: "me", options: {} }]);
    });
  });

  describe("earlier options", () => {
    const site = (variant) => ({ service: "a.com", options: { variant } });
    const keys = () => page.evaluate("Object.keys(localStorage).sort()");

    async function replaceSpring() {
      await page.type("#service", "a.com");
      await retype("variant", "autumn");
      await enter("#remember");
      await enter("#conflicts button:last-child");
    }

    test("outlast a reload, until they are dismissed", async () => {
      await importFile(fileOf([site("spring"), BANK]));
      await replaceSpring();
      await press("#sites li:last-child button:last-child");
      await reload();
      expect([await text("#replaced"), await text("#sites li:last-child")]).toEqual([
        expect.stringMatching(/a\.com needs variant “spring”/),
        expect.stringMatching(/work@corp.*variant “2”.*Undo/),
      ]);
      await enter("#replaced button:last-child");
      await press("#sites li:last-child button:last-child");
      await reload();
      expect([await stored(), await text("#replaced")]).toEqual([
        [site("spring"), BANK],
        expect.stringMatching(/^[^“]*“autumn”[^“]*$/),
      ]);
      await enter("#replaced button");
      expect(await text("#saved-status")).toMatch(/No longer kept.*“autumn”/);
      await reload();
      expect([await text("#replaced"), await keys()]).toEqual(["", ["uniscrypt.sites"]]);
    });

    test("that were just dismissed can be kept after all", async () => {
      await importFile(fileOf([site("spring")]));
      await replaceSpring();
      await enter("#replaced button");
      expect([await text("#replaced"), await inView("#undismiss")]).toEqual(["", true]);
      await enter("#undismiss");
      await reload();
      expect(await text("#replaced")).toMatch(/spring/);
    });

    test("of one site are all kept, and dismissed one by one", async () => {
      await importFile(fileOf([site("spring")]));
      for (const variant of ["summer", "autumn"]) {
        await importFile(fileOf([site(variant)]));
        await press("#conflicts button:last-child");
      }
      expect(await text("#replaced")).toMatch(/spring.*summer/);
      await press("#replaced button");
      expect(await text("#replaced")).toMatch(/^[^“]*“summer”[^“]*$/);
    });

    test("that an entry with an ID only hides come back with Undo", async () => {
      await importFile(fileOf([site("spring")]));
      await importFile(fileOf([{ ...site("autumn"), id: "me" }]));
      await press("#conflicts button:last-child");
      await reload();
      expect(await text("#replaced")).toMatch(/spring/);
      await press("#replaced button:last-child");
      expect([await stored(), await text("#replaced")]).toEqual([
        [site("spring")],
        expect.stringMatching(/autumn/),
      ]);
    });

    test("as this release stores them, still open", async () => {
      const formers =
        '{"version":1,"formers":[{"site":{"service":"a.com","options":{"variant":"spring"}},"instead":{"service":"a.com","options":{}}}]}';
      await page.evaluate((value) => localStorage.setItem("uniscrypt.formers", value), formers);
      await reload();
      await enter("#replaced button:last-child");
      expect(await stored()).toEqual([site("spring")]);
    });

    test("that cannot be stored keep their site from being replaced", async () => {
      await importFile(fileOf([site("spring")]));
      await page.evaluate(() => {
        const { setItem } = Storage.prototype;
        Storage.prototype.setItem = function (key, value) {
          if (key !== "uniscrypt.sites") throw new DOMException("full", "QuotaExceededError");
          setItem.call(this, key, value);
        };
      });
      await replaceSpring();
      expect([await stored(), await text("#saved-error")]).toEqual([
        [site("spring")],
        expect.stringMatching(/full/),
      ]);
    });

    test("that cannot be read are named, and set aside", async () => {
      await importFile(fileOf([site("spring")]));
      await page.evaluate(
        'localStorage.setItem("uniscrypt.formers", \'{"version":2,"formers":[]}\')',
      );
      await reload();
      expect(await text("#saved-error")).toMatch(/earlier options.*cannot be read/);
      await replaceSpring();
      expect(await page.evaluate('localStorage["uniscrypt.formers.damaged"]')).toMatch(
        '"version":2',
      );
      expect(await text("#replaced")).toMatch(/spring/);
    });
  });

  test.each([
    [JSON.stringify({ version: 1, sites: [BANK] }), /saved with an ID/],
    ['{"version": 1, "sites": [', /stored list of sites is damaged/],
  ])("a warning stands beside the password (%#)", async (sites, warning) => {
    await page.evaluate((value) => localStorage.setItem("uniscrypt.sites", value), sites);
    await open();
    await page.type("#id", "me");
    await page.type("#service", BANK.service);
    await showOptions();
    await page.type("#master", MASTER);
    await page.keyboard.press("Enter");
    await page.waitForSelector("#copy:focus");
    expect(await text("#result-warnings")).toMatch(warning);
    expect([await inView("#result-warnings"), await inView("#password")]).toEqual([true, true]);
  });

  test("a damaged address is doubted only for its own service", async () => {
    await open("#service=a.com&lenght=9");
    await page.type("#id", "me");
    await derive();
    expect(await text("#result-warnings")).toMatch(/not understood/);
    await retype("service", "b.com");
    expect(await text("#address-warnings")).toBe("");
  });

  test("pasted rules may have their attribute, and say that they replace the ticks", async () => {
    await open("#service=a.com&symbols=0");
    await page.type("#id", "me");
    await page.type("#rules", 'passwordrules="required: special; allowed: lower"');
    const rules = "required: special; allowed: lower";
    expect(await derive()).toBe(passwordOf("a.com", "me", { rules }));
    expect(await text("#result-warnings")).toMatch(/rules replace the ticks.*Symbols/);
    await press("#remember");
    expect(await stored()).toEqual([{ service: "a.com", options: { rules } }]);
  });

  test.each(["its button in focus", "its bullets selected"])(
    "with the clipboard refused, the keyboard copies the masked password, with %s",
    async (how) => {
      await open("#service=a.com");
      await page.evaluate("navigator.clipboard.writeText = () => Promise.reject(), 0");
      await page.type("#id", "me");
      await page.type("#master", MASTER);
      await page.keyboard.press("Enter");
      await page.waitForSelector("#copy:focus");
      if (how.includes("bullets")) await page.click("#password");
      async function withControl(key) {
        await page.keyboard.down("Control");
        await page.keyboard.press(key);
        await page.keyboard.up("Control");
      }
      await withControl("c");
      expect([await text("#status"), await text("#password")]).toEqual(["Copied.", "•".repeat(20)]);
      await retype("id", "");
      await withControl("v");
      await expect.poll(() => values("id")).toEqual([passwordOf("a.com", "me")]);
    },
  );

  test("copying any other text, or none, leaves the password out of the clipboard", async () => {
    await open("#service=a.com");
    await page.type("#id", "me");
    await derive();
    const copied = await page.evaluate(() => {
      function copy() {
        const event = new ClipboardEvent("copy", { clipboardData: new DataTransfer() });
        document.dispatchEvent(event);
        return event.clipboardData.getData("text/plain");
      }
      getSelection().selectAllChildren(document.getElementById("result-service"));
      const withOtherText = copy();
      document.getElementById("remember").focus();
      getSelection().removeAllRanges();
      return [withOtherText, copy()];
    });
    expect(copied).toEqual(["", ""]);
  });

  test("the fingerprint shows for an ID that a saved site has filled in", async () => {
    await importFile(fileOf([BANK]));
    await page.type("#master", MASTER);
    await page.type("#service", BANK.service);
    await page.waitForSelector("#fingerprint:not(:empty)", { timeout: 20_000 });
    const filled = await text("#fingerprint");
    await retype("id", BANK.id);
    await derive();
    expect(await text("#fingerprint")).toBe(filled);
  });

  test.each([
    ["", "Enter the site's name or address."],
    [
      "#service=a&letters=0&numbers=0&symbols=0",
      "At least one of letters, numbers and symbols must be on.",
    ],
    ["#service=a&length=99", "Length must be a whole number from 4 to 40."],
  ])("Remember at %j speaks in the form's words", async (hash, message) => {
    await open(hash);
    await enter("#remember");
    expect(await text("#saved-error")).toBe(`Nothing was saved. ${message}`);
  });
});
