import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { getHashId, getPassword, parse, verifySync, version } from "../../src/index.ts";
import { vectors } from "../support/helpers.js";
import { folder, run } from "../support/process.js";

const COMMAND = join(inject("project"), "node_modules/.bin/uniscrypt");
const cli = (args, input) => run(COMMAND, args, { input });
const printed = (line) => ({ code: 0, stdout: `${line}\n`, stderr: "" });

const sites = vectors("site-passwords");
const stored = vectors("stored-hashes");

describe("password", () => {
  test.each(sites.slice(2, 6))("takes each option %#", async ({ options, ...v }) => {
    const args = ["password", v.service, "--id", v.id, "--length", `${options.length}`];
    for (const set of ["letters", "numbers", "symbols"])
      if (!options[set]) args.push(`--no-${set}`);
    if (options.variant) args.push("--variant", options.variant);
    expect(await cli(args, v.password)).toEqual(printed(v.pass));
  });

  test("takes --rules and --hash-id", async () => {
    const [v] = vectors("site-rules");
    const args = ["password", v.service, `--hash-id=${v.hashId}`, "--rules", v.options.rules];
    expect(await cli(args, v.password)).toEqual(printed(v.pass));
  });

  test("warns of weak rules and of outer spaces, and keeps the result", async () => {
    const options = { rules: "allowed: [a-z0-9]" };
    const { stdout, stderr } = await cli(
      ["password", "a", "--id", "b ", "--rules", options.rules],
      "c ",
    );
    expect(stdout).toBe(`${getPassword("c ", "a", getHashId("b "), options).pass}\n`);
    expect(stderr).toMatch(
      /^.*the ID starts.*\n.*lower, digit\n.*31 bits.*\n.*the password starts.*\n$/,
    );
    expect((await cli(["id", " b"])).stderr).toMatch(/warning: the ID starts/);
  });

  test("takes --legacy, as id does", async () => {
    const v = vectors("site-passwords-legacy").find(({ why }) => why === "decomposed accents");
    const args = ["password", v.service, "--id", v.id, "--variant", v.options.variant, "--legacy"];
    expect(await cli(args, v.password)).toEqual(printed(v.legacy.pass));
    expect(await cli(["id", v.id, "--legacy"])).toEqual(printed(v.legacy.hashId));
    expect(await cli(["id", v.id])).toEqual(printed(v.default.hashId));
  });
});

test("hash takes costs and a format, and verify answers by its exit code", async () => {
  const { stdout } = await cli(
    ["hash", "--cost", "16", "-r", "2", "-p", "5", "--format", "s0"],
    "a\n",
  );
  expect(parse(stdout)).toMatchObject({ format: "s0", cost: 16, blockSize: 2, parallelization: 5 });
  expect(await cli(["verify", stdout], "a")).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(await cli(["verify", stdout], "b")).toEqual({ code: 1, stdout: "", stderr: "" });
  const args = ["verify", stored[0].hash, "--format", "better-auth"];
  expect((await cli(args, stored[0].password)).code).toBe(0);
});

describe("standard input", () => {
  const text = " pä 🔑 ";
  const utf16 = (string) => Buffer.from(string, "utf16le");

  test.each([
    ["LF", `${text}\n`, text],
    ["CRLF", `${text}\r\n`, text],
    ["a UTF-8 mark", `\ufeff${text}\r\n`, text],
    ["UTF-16LE", utf16(`\ufeff${text}\r\n`), text],
    ["UTF-16BE", utf16(`\ufeff${text}\n`).swap16(), text],
    ["two line ends", `${text}\n\n`, `${text}\n`],
  ])("with %s", async (_, input, meant) => {
    expect(verifySync(meant, (await cli(["hash", "-N", "2"], input)).stdout)).toBe(true);
  });

  test.each([
    ["a blank line", "a\r\n\r\n", /line break/],
    ["a lone CR", "a\r", /line break/],
    ["a space at the end", "a \n", /white space/],
    ["a second byte-order mark", "\ufeff\ufeffa", /white space/],
    ["UTF-16 that passes for UTF-8", utf16("пароль"), /control character/],
  ])("with %s gives a warning", async (_, input, message) => {
    const { code, stderr } = await cli(["hash", "-N", "2"], input);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^uniscrypt: warning: [ -~]*\n$/)]);
    expect(stderr).toMatch(message);
  });

  test("with spaces only inside gives none", async () => {
    expect((await cli(["hash", "-N", "2"], "\ufeffa b\tc\r\n")).stderr).toBe("");
  });

  test.each([
    ["nothing", "", /empty/],
    ["a mark and a line end", "\ufeff\r\n", /empty/],
    ["Latin-1", Buffer.from("pä", "latin1"), /not valid text/],
    ["UTF-16 with no mark", utf16("abc"), /not valid text/],
    ["cut-off UTF-16", utf16("\ufeffabc").subarray(0, -1), /not valid text/],
    ["too much", Buffer.alloc(3 * 2 ** 20, "a"), /at most 1 MiB/],
  ])("of %s is refused", async (_, input, message) => {
    expect(await cli(["hash"], input)).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  });
});

test.each([
  [[], /must be a command/],
  [["hunter2"], /must be a command/],
  [["hash", "hunter2"], /too many arguments/],
  [["hash", "--password=hunter2"], /unknown option --password/],
  [["hash", "--cost", "1000"], /power of two/],
  [["hash", "--cost", "1e3"], /whole number/],
  [["hash", "--cost", "2", "-N", "4"], /twice/],
  [["hash", "--format", "md5"], /format must be one of/],
  [["id"], /<id> is missing/],
  [["id", "caf\ufffd"], /not valid text/],
  [["password", "a"], /either --id or --hash-id/],
  [["password", "a", "--id", "b", "--hash-id", "c"], /either --id or --hash-id/],
  [["password", "a", "--id", ""], /--id is empty/],
  [["password", "a", "--id", "--legacy"], /--id needs a value/],
  [["password", "a", "--id", "b", "--legacy=no"], /takes no value/],
  [["password", "a", "--id", "b", "--rules", "[\n]"], /rules are malformed/],
  [["verify", "hunter2"], /no known format/],
  [["verify", "$2b$05$x"], /malformed.*bcrypt/],
  [["verify", "$argon2id$x"], /malformed.*argon2id/],
  [["verify", "$y$j9T$salt$key"], /not scrypt/],
  [["verify", stored[3].hash, "--maxmem", "1024"], /maxmem/],
])("%j is one line of error, and exit code 2", async (args, message) => {
  const result = await cli(args, "hunter2");
  expect(result).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/^uniscrypt: .*\n$/),
  });
  expect(result.stderr).toMatch(message);
  expect(result.stderr).not.toContain("hunter2");
});

test("calibrate prints options to paste, and says when even OWASP's are too slow", async () => {
  const [text, json] = await Promise.all(
    [[], ["--json"]].map((more) => cli(["calibrate", "--ms", "1", "--maxmem", "8388608", ...more])),
  );
  expect(text).toEqual({
    code: 0,
    stdout: expect.stringMatching(
      /^\{ N: 8192, r: 8, p: 10 \}\n\nOne login takes \d+ ms, and 8 MiB.*\n.* logins a second/,
    ),
    stderr: expect.stringMatching(/even OWASP's/),
  });
  expect(JSON.parse(json.stdout)).toMatchObject({
    options: { N: 8192, r: 8, p: 10 },
    overTime: true,
  });
});

test("--help has examples, and --version works", async () => {
  expect(await cli(["--version"])).toEqual(printed(version));
  for (const args of [["--help"], ["hash", "-h"]]) {
    expect(await cli(args)).toMatchObject({ code: 0, stdout: expect.stringContaining("Examples") });
  }
});

// util-linux's `script` provides the terminal.
const hasScript = /util-linux/.test(spawnSync("script", ["--version"]).stdout);

describe.runIf(hasScript)("on a terminal", () => {
  /** Types one answer at each prompt, and resolves to all that the terminal showed. */
  function typeInto(args, answers) {
    const line = `trap : INT; '${COMMAND}' ${args}; echo "exit $?"; stty -a`;
    const child = spawn("script", ["-qc", line, "/dev/null"], {
      env: { ...process.env, SHELL: "sh", UNISCRYPT_SITES: join(inject("scratch"), "none.json") },
    });
    let screen = "";
    child.stdout.on("data", (text) => {
      screen += text;
      if (/assword( again)?: $/.test(screen)) child.stdin.write(answers.shift());
    });
    return new Promise((resolve) => child.on("close", () => resolve(screen)));
  }

  test("the prompt does not echo, and has editing keys", async () => {
    const screen = await typeInto(`password MyApp --id ${sites[0].id}`, ["oops\x15letmeii\x7fn\r"]);
    expect(screen).toContain(`${sites[0].pass}\r\nexit 0`);
    expect(screen).not.toMatch(/oops|letme/);
  });

  test("hash asks twice, and shows progress on long work", async () => {
    const screen = await typeInto("hash -N 16384 -p 60 --maxmem 16777216", ["a\r", "a\r"]);
    expect(screen).toMatch(/Working: \d+%.*\$scrypt\$n=16384/s);
    expect(await typeInto("hash", ["a\r", "b\r"])).toMatch(/differ.*\r\nexit 2/);
  });

  test("inspect shows progress on a large file", async () => {
    const cwd = folder(inject("scratch"), {
      "a.csv": `1,${vectors("stored-hashes-other")[0].hash}\n`.repeat(400_000),
    });
    expect(await typeInto(`inspect ${cwd}/a.csv`, [])).toMatch(/Reading: \d+%.*Of 400000: 400000/s);
  });

  test("Ctrl-C restores the terminal", async () => {
    const screen = await typeInto("hash", ["abc\x03"]);
    expect(screen).toContain("exit 130");
    expect(screen).toMatch(/ icanon .* echo /);
  });
});
