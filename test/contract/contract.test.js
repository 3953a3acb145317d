// What every function that takes a password promises, run over the list of them.
import { describe, expect, onTestFinished, test } from "vitest";
import { nextTurn } from "../../src/host/turn.ts";
import { fault } from "../support/helpers.js";
import { alter, NO_NATIVE, newLibrary, watchKernels, watchWarnings } from "../support/library.js";
import { refuse } from "../support/workers.js";
import { inputFor, TAKE_A_PASSWORD } from "./functions.js";
import { ARGON2, BCRYPT, SCRYPT } from "./kinds.js";
import { watchBytes } from "./watch-bytes.js";

const PASSWORD = "correct horse battery";
const MIB = 2 ** 20;

/** Runs a clause on each row that `applies`, on a new engine whose work is on this thread. */
function clause(applies, body, host = {}) {
  test.each(TAKE_A_PASSWORD.filter(applies).map((row) => [row.label, row]))("%s", (_, row) => {
    newLibrary(host).configure({ workers: 0, native: NO_NATIVE });
    watchWarnings();
    return body(row);
  });
}

/** The same, on WebAssembly and then on the JavaScript kernels. */
function onEachKernel(applies, body) {
  describe("on wasm", () => clause(applies, body));
  describe("on js", () => clause(applies, body, { compile: refuse }));
}

const always = () => true;
const takesCosts = (row) => !row.fixedCosts && !row.costsAtStart;
const hasLongCosts = (row) => row.kind.costs.long && !row.short;

/** Calls a row. Only a sync one may throw, and its error becomes a rejection. */
const start = (row, password, input = inputFor(row, PASSWORD)) =>
  row.sync ? (async () => row.call(password, input))() : row.call(password, input);

const isValid = (result) => result.valid ?? result;

describe("a new hash has a fresh salt, all of it from crypto.getRandomValues", () => {
  clause(
    (row) => row.writes,
    async (row) => {
      const drawn = [];
      alter(crypto, "getRandomValues", (original) => (bytes) => {
        drawn.push(Buffer.from(original.call(crypto, bytes)));
        return bytes;
      });
      for (let i = 0; i < 2; i++) {
        drawn.length = 0;
        const result = await start(row, PASSWORD);
        const salt = row.writes.saltOf(result.upgraded ?? result);
        expect(salt.length).toBeGreaterThanOrEqual(16);
        expect(drawn).toContainEqual(salt);
      }
    },
  );
});

describe("a change to any one byte of a stored key makes it false", () => {
  clause(
    (row) => row.checks,
    async (row) => {
      const input = inputFor(row, PASSWORD);
      const { keyOf, withKey } = row.kind;
      const isValidWith = async (key) =>
        isValid(await start(row, PASSWORD, { ...input, stored: withKey(input.stored, key) }));
      const key = keyOf(input.stored);
      expect(await isValidWith(key)).toBe(true);
      for (let at = 0; at < key.length; at++) {
        const changed = Buffer.from(key);
        changed[at] ^= 1 << (at % 8);
        expect(await isValidWith(changed), `byte ${at}`).toBe(false);
      }
    },
  );
});

describe("the caller's buffers are not changed, and may be changed once the call has returned", () => {
  clause(
    (row) => !row.onlyText,
    async (row) => {
      alter(crypto, "getRandomValues", () => (bytes) => bytes.fill(7));
      const expected = await start(row, PASSWORD);
      for (const bytesOf of [
        (text) => Buffer.from(text),
        (text) => new TextEncoder().encode(text),
      ]) {
        const [password, input] = [bytesOf(PASSWORD), inputFor(row, PASSWORD)];
        expect(await start(row, password, input)).toEqual(expected);
        expect([password, input]).toEqual([bytesOf(PASSWORD), inputFor(row, PASSWORD)]);

        const result = start(row, password, input);
        for (const bytes of [password, input.salt, input.pepper]) bytes.fill(1);
        expect(await result).toEqual(expected);
      }
    },
  );
});

describe("a key is returned as bytes, and no other copy of it is left", () => {
  clause(
    (row) => row.raw,
    async (row) => {
      const { holding } = watchBytes();
      const result = await start(row, PASSWORD);
      expect([ArrayBuffer.isView(result), result.length]).toEqual([true, 32]);
      const key = result.reduce((hex, byte) => hex + byte.toString(16).padStart(2, "0"), "");
      result.fill(0);
      expect(holding(Buffer.from(key, "hex"))).toEqual([]);
    },
  );
});

describe("our copies of a secret are zeroed", () => {
  /** Runs a call with text and with bytes, and looks for its password and its pepper. */
  async function expectWiped(row, input, run) {
    const passwords = row.onlyText ? [PASSWORD] : [PASSWORD, Buffer.from(PASSWORD)];
    const { holding } = watchBytes();
    for (const password of passwords) {
      await run(password);
      // An entry may have made a view of it.
      if (Buffer.isBuffer(password)) password.fill(0);
      expect([...holding(PASSWORD), ...holding(input.pepper)]).toEqual([]);
    }
  }

  describe("on success", () => {
    onEachKernel(always, (row) => {
      const input = inputFor(row, PASSWORD);
      return expectWiped(row, input, (password) => start(row, password, input));
    });
  });

  describe("on an error", () => {
    clause(takesCosts, (row) => {
      const input = inputFor(row, PASSWORD, "refused");
      return expectWiped(row, input, (password) =>
        expect(start(row, password, input)).rejects.toThrow(fault("LIMIT_EXCEEDED")),
      );
    });
  });

  describe("on an abort", () => {
    clause(
      (row) => row.abortable,
      (row) => {
        const input = inputFor(row, PASSWORD);
        return expectWiped(row, input, async (password) => {
          const controller = new AbortController();
          const result = start(row, password, { ...input, signal: controller.signal });
          controller.abort("stop");
          await expect(result).rejects.toBe("stop");
        });
      },
    );
  });
});

describe("a password of over 1 MiB is refused before it is encoded or copied", () => {
  clause(always, async (row) => {
    const input = inputFor(row, PASSWORD);
    const bytes = row.onlyText ? [] : [Buffer.alloc(MIB + 1), new ArrayBuffer(MIB + 1)];
    const refused = fault("LIMIT_EXCEEDED", /password must be at most 1 MiB/);
    await expect(start(row, "é".repeat(MIB / 2 + 1), input)).rejects.toThrow(refused);

    const { made } = watchBytes();
    let read = 0;
    const { codePointAt } = String.prototype;
    // A spy would keep a record of each call.
    String.prototype.codePointAt = function (at) {
      read++;
      return codePointAt.call(this, at);
    };
    onTestFinished(() => {
      String.prototype.codePointAt = codePointAt;
    });
    for (const password of ["x".repeat(MIB + 1), ...bytes]) {
      if (Buffer.isBuffer(password)) password.toString = () => expect.unreachable("decoded");
      await expect(start(row, password, input)).rejects.toThrow(refused);
    }
    const copies = made.filter(({ length, buffer }) => length > MIB && buffer !== bytes[1]);
    const isOurs = ({ buffer }) => buffer !== bytes[0]?.buffer;
    expect(copies.filter(isOurs).length).toBe(0);
    expect(read).toBeLessThan(10_000);
  });
});

describe("an async call lets the event loop turn between a kernel's slices", () => {
  onEachKernel(
    (row) => !row.sync && hasLongCosts(row),
    async (row) => {
      let turn = 0;
      const turns = [];
      watchKernels(({ isCheck }) => isCheck || turns.push(turn));
      let isOver = false;
      const result = start(row, PASSWORD, inputFor(row, PASSWORD, "long")).finally(() => {
        isOver = true;
      });
      for (; !isOver; turn++) await nextTurn();
      await result;
      // The first slices are those of the long job. A site's scheme has tiny ones after it.
      expect(new Set(turns.slice(0, 16)).size).toBeGreaterThanOrEqual(8);
    },
  );
});

describe("an abort rejects with its reason, and the work stops", () => {
  describe("before the call", () => {
    clause(
      (row) => row.abortable,
      async (row) => {
        const { slices } = watchKernels();
        const input = { ...inputFor(row, PASSWORD), signal: AbortSignal.abort("stop") };
        await expect(start(row, PASSWORD, input)).rejects.toBe("stop");
        expect(slices).toEqual([]);
      },
    );
  });

  describe("in the midst of the work", () => {
    onEachKernel(
      (row) => row.abortable && hasLongCosts(row),
      async (row) => {
        const controller = new AbortController();
        const { slices, allZero } = watchKernels(() => {
          if (slices.length === 2) queueMicrotask(() => controller.abort("stop"));
        });
        const input = { ...inputFor(row, PASSWORD, "long"), signal: controller.signal };
        await expect(start(row, PASSWORD, input)).rejects.toBe("stop");
        for (let i = 0; i < 32; i++) await nextTurn();
        expect(slices.length).toBeLessThanOrEqual(3);
        expect(allZero()).toBe(true);
      },
    );
  });
});

describe("an error has its cause's code, and speaks in its algorithm's terms", () => {
  async function expectFault({ kind }, result, code) {
    const error = await result.catch((reason) => reason);
    expect(error).toEqual(fault(code));
    expect(error.message).not.toContain(PASSWORD);
    for (const other of [SCRYPT, ARGON2, BCRYPT].filter(({ name }) => name !== kind.name)) {
      expect(error.message).not.toMatch(other.terms);
    }
    return error;
  }

  describe("a password of the wrong type", () => {
    clause(always, async (row) => {
      for (const password of [undefined, null, 1234, {}]) {
        const { message } = await expectFault(row, start(row, password), "INVALID_ARGUMENT");
        expect(message).toMatch(/password/);
      }
    });
  });

  describe("costs over a limit", () => {
    clause(takesCosts, (row) =>
      expectFault(row, start(row, PASSWORD, inputFor(row, PASSWORD, "refused")), "LIMIT_EXCEEDED"),
    );
  });

  describe("a table that cannot be allocated", () => {
    clause(
      (row) => row.kind.hasTable && !row.fixedCosts,
      async (row) => {
        const input = inputFor(row, PASSWORD, "long");
        const refusingMuch = (grow) =>
          function (pages) {
            if (pages > 64) throw new RangeError("Unable to grow instance memory");
            return grow.call(this, pages);
          };
        alter(WebAssembly.Memory.prototype, "grow", refusingMuch);
        const { message } = await expectFault(row, start(row, PASSWORD, input), "OUT_OF_MEMORY");
        expect(message).toMatch(row.kind.terms);
      },
    );
  });
});
