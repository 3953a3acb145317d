import aprico from "aprico-gen";
import { describe, expect, test } from "vitest";
import {
  getHashId,
  getHashIdAsync,
  getPassword,
  getPasswordAsync,
  normalizeService,
} from "../../src/index.ts";
import { powerText } from "../../src/site/power.ts";
import { fault, vectors } from "../support/helpers.js";

const ordinary = [...vectors("site-passwords"), ...vectors("site-passwords-rare")];

describe("vectors", () => {
  // test/hosts/vectors.test.js runs every one in both modes, on every backend.
  test.each(ordinary.map((v, i) => [v, i % 2 === 1]))("ordinary input %#", async (v, legacy) => {
    const { password, service, options, hashId, pass, hash } = v;
    expect(normalizeService(service)).toBe(v.normalizedService);
    expect(normalizeService(service, { legacy: true })).toBe(v.normalizedService);
    const [idOf, passwordOf] = legacy
      ? [getHashIdAsync, getPasswordAsync]
      : [getHashId, getPassword];
    expect(await idOf(v.id, { legacy })).toBe(hashId);
    expect(await passwordOf(password, service, hashId, { ...options, legacy })).toEqual({
      pass,
      hash,
    });
  });

  test.each(vectors("site-passwords-legacy"))("the modes differ: $why", (v) => {
    const derive = (legacy) => {
      const hashId = getHashId(v.id, { legacy });
      const { pass } = getPassword(v.password, v.service, hashId, { ...v.options, legacy });
      return { normalizedService: normalizeService(v.service, { legacy }), hashId, pass };
    };
    expect(derive(false)).toEqual(v.default);
    if (v.legacy === "throws")
      expect(() => derive(true)).toThrow(fault("INVALID_ARGUMENT", /legacy/));
    else expect(derive(true)).toEqual(v.legacy);
  });

  test.each(vectors("hash-ids"))("the exact power %#", ({ id, hashId }) => {
    expect(getHashId(id)).toBe(hashId);
  });

  test.each(vectors("hash-ids"))("legacy rounds power %# as aprico-gen does here", ({ id }) => {
    expect(getHashId(id, { legacy: true })).toBe(aprico.getHashId(id));
  });

  test("the power's text is what V8 prints for the exact power, as a double", () => {
    const bases = Array.from({ length: 300 }, (_, i) => i).concat(1000, 1024, 2 ** 20 - 1, 2 ** 20);
    const wrong = bases.flatMap((base) =>
      Array.from({ length: Math.min(Math.max(base, 3), 160) }, (_, i) => i + 1)
        .filter((v) => powerText(base, v) !== String(Number(BigInt(base) ** BigInt(v))))
        .map((v) => `${base}^${v}`),
    );
    expect(wrong).toEqual([]);
  });
});

describe("options", () => {
  const { password, service, hashId, pass } = ordinary[0];
  const derive = (options) => getPassword(password, service, hashId, options).pass;

  test("defaults can be spelt in any way, and no call's options reach the next", () => {
    expect(derive({ length: 8, symbols: false, variant: "x" })).not.toBe(pass);
    for (const options of [
      undefined,
      { length: "20" },
      { variant: "" },
      { letters: undefined, rules: undefined },
    ]) {
      expect(derive(options)).toBe(pass);
    }
  });

  test.each([
    [{ length: 3 }, /^length .* 4 to 40/],
    [{ length: 41 }, /^length/],
    [{ length: 20.5 }, /^length/],
    [{ length: "2e1" }, /^length/],
    [{ length: null }, /^length/],
    [{ letters: false, numbers: false, symbols: false }, /at least one/],
    [{ symbols: "false" }, /^symbols/],
    [{ variant: 2 }, /^variant must be a string/],
    [{ variant: true }, /^variant/],
    [{ variant: "\udc00" }, /^variant has a lone surrogate/],
    [{ legacy: 1 }, /^legacy/],
    [{ lenght: 12 }, /"lenght"/],
    [20, /^options/],
  ])("%o is refused", async (options, message) => {
    const error = fault("INVALID_ARGUMENT", message);
    expect(() => derive(options)).toThrow(error);
    await expect(getPasswordAsync(password, service, hashId, options)).rejects.toThrow(error);
  });

  test.each([
    [() => getPassword("\ud800", "a", "b"), /^password has a lone surrogate/],
    [() => getPassword("a", "\ud800", "b"), /^service has a lone surrogate/],
    [() => getPassword("a", "b", "\ud800"), /^hashId has a lone surrogate/],
    [() => getPassword("a", "b"), /^hashId must be a string/],
    [() => getHashId("a\udfff"), /^id has a lone surrogate/],
    [() => getHashId(1), /^id must be a string/],
    [() => getHashId("a", { signal: undefined }), /"signal"/],
    [() => normalizeService("a", { Legacy: true }), /"Legacy"/],
  ])("bad input %# is refused", (call, message) => {
    expect(call).toThrow(fault("INVALID_ARGUMENT", message));
  });
});

test("normalizeService works in map, and leaves ports, www and punycode as typed", () => {
  const names = [
    "https://a@b@WWW.Example.com:443/x",
    "xn--bcher-kva.example/",
    "a/b",
    " ",
    "https://",
  ];
  expect(names.map(normalizeService)).toEqual([
    "www.example.com:443",
    "xn--bcher-kva.example",
    "a/b",
    "",
    "https://",
  ]);
});
