// Saved sites and the clipboard, through the installed command.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { beforeEach, expect, inject, onTestFinished, test } from "vitest";
import { getHashId, getPassword } from "../../src/index.ts";
import { folder, ROOT, run } from "../support/process.js";

const COMMAND = join(inject("project"), "node_modules/.bin/uniscrypt");
const MASTER = "letmein";
const RULES = "maxlength: 12; required: digit; allowed: lower, ['-]";

let path;
beforeEach(() => {
  path = join(folder(inject("scratch")), "config/sites.json");
});

const cli = (args, env) =>
  run(COMMAND, args, { input: MASTER, env: { UNISCRYPT_SITES: path, ...env } });
const password = (...args) => cli(["password", ...args]);
const saved = () => JSON.parse(fs.readFileSync(path)).sites;
const line = (service, id, options) =>
  `${getPassword(MASTER, service, getHashId(id, { legacy: options?.legacy }), options).pass}\n`;
const gives = (stdout, stderr) => ({ code: 0, stdout, stderr: expect.stringMatching(stderr) });
const fails = (stderr) => ({ code: 2, stdout: "", stderr: expect.stringMatching(stderr) });

function write(content) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, content);
}

test("a saved site needs nothing else, and the file is private and holds no secret", async () => {
  const expected = line("bank.example", "me", { rules: RULES, variant: "-2" });
  const args = ["https://Bank.example/login", "--id", "me", "--rules", RULES, "--variant=-2"];
  expect(await password(...args, "--save")).toEqual(gives(expected, /saved for bank\.example/));
  expect(await password("bank.example")).toEqual(
    gives(expected, /recalled.*--id me --variant=-2 --rules/),
  );
  expect(saved()).toEqual([
    { service: "bank.example", id: "me", options: { variant: "-2", rules: RULES } },
  ]);
  expect([path, dirname(path)].map((each) => fs.statSync(each).mode & 0o777)).toEqual([
    0o600, 0o700,
  ]);
  expect(fs.readdirSync(dirname(path))).toEqual(["sites.json"]);
});

test.each([
  ["a", ["--id", "me"], { id: "me" }],
  ["a", ["--hash-id", getHashId("me")], {}],
  ["-a b", ["--id", "it's me"], { id: "it's me" }],
])(
  "a save of %s that drops options prints the command that keeps them",
  async (service, who, entry) => {
    const save = (...flags) => password(...who, ...flags, "--save", "--", service);
    await save("--length", "9", "--no-symbols", "--variant", "1");
    const { stderr } = await save("--variant", "2");
    expect(saved()).toEqual([{ service, ...entry, options: { variant: "2" } }]);
    const [, rest] = /run: uniscrypt (.*)/.exec(stderr);
    await run("sh", ["-c", `"$0" ${rest}`, COMMAND], {
      input: MASTER,
      env: { UNISCRYPT_SITES: path },
    });
    const options = { length: 9, symbols: false, variant: "2" };
    expect(saved()).toEqual([{ service, ...entry, options }]);

    // Nothing is dropped by the first, and the second's rules cannot stand with --no-symbols.
    expect((await save("--length", "20", "--no-symbols", "--variant", "3")).stderr).not.toContain(
      "run:",
    );
    expect((await save("--rules", RULES, "--variant", "3")).stderr).not.toContain("run:");
  },
);

test("nothing is written unless asked", async () => {
  const usual = { UNISCRYPT_SITES: "", XDG_CONFIG_HOME: dirname(path) };
  expect(await cli(["password", "a", "--id", "me"], usual)).toEqual(gives(line("a", "me"), /^$/));
  expect(await cli(["sites"], usual)).toEqual(gives("", /no site is saved/));
  expect(fs.existsSync(dirname(path))).toBe(false);
});

test("the frozen file gives the passwords that its entries always will", async () => {
  write(fs.readFileSync(join(ROOT, "test/vectors/sites-1.json")));
  const results = await Promise.all([
    password("website.com"),
    password("httpbin.org"),
    password("MyApp", "--id", "anyone"),
    password("bank.example", "--hash-id", getHashId("other@example.com")),
  ]);
  expect(results.map(({ stdout }) => stdout)).toEqual([
    "gXUcHX1A4-r6j!iowG1L\n",
    line("https://httpbin.org", "user@email.com", { legacy: true }),
    line("myapp", "anyone", { length: 6, letters: false, symbols: false }),
    line("bank.example", "other@example.com", { length: 9, symbols: false, variant: "2 ü" }),
  ]);
});

test("flags win whole, with a warning only if they differ", async () => {
  await password("a", "--id", "me", "--length", "9", "--no-symbols", "--save");
  expect(await password("a", "--length", "9")).toEqual(
    gives(line("a", "me", { length: 9 }), /warning: .*--length 9 --no-symbols/),
  );
  expect((await password("a", "--id", "me", "--no-symbols", "--length", "9")).stderr).toBe("");
  expect(saved()[0].options).toEqual({ length: 9, symbols: false });
});

test.each([[["--rules", `${RULES};\n`, "--variant", "a b"]], [[]]])(
  "saving over %j prints flags that a shell turns into the old password",
  async (flags) => {
    const { stdout: old } = await password("a", "--id", "me", ...flags, "--save");
    const { stderr } = await password("a", "--length", "9", "--save");
    const [, printed] = /old password.*?: (.*)/.exec(stderr);
    const options = { input: MASTER, env: { UNISCRYPT_SITES: path } };
    expect((await run("bash", ["-c", `"$0" password a ${printed}`, COMMAND], options)).stdout).toBe(
      old,
    );
    expect(saved()).toHaveLength(1);
  },
);

test("a service may have several IDs, and each is forgotten alone", async () => {
  await password("a", "--id", "one", "--length", "9", "--save");
  await password("a", "--id", "two", "--save");
  expect(await password("a")).toEqual(fails(/--id one, --id two/));
  expect((await password("a", "--id", "one")).stdout).toBe(line("a", "one", { length: 9 }));
  expect(await password("a", "--id", "three")).toEqual(gives(line("a", "three"), /another ID/));
  expect((await cli(["sites"])).stdout).toBe("a  --id one --length 9\na  --id two --length 20\n");

  expect(await cli(["sites", "--forget", "a"])).toEqual(fails(/--id one, --id two/));
  expect(await cli(["sites", "--forget", "A", "--id", "one"])).toEqual(gives("", /--length 9/));
  expect(JSON.parse((await cli(["sites", "--json"])).stdout)).toEqual({
    version: 1,
    sites: [{ service: "a", id: "two", options: {} }],
  });
  expect((await cli(["sites", "--forget", "a"])).code).toBe(0);
  expect(await cli(["sites", "--forget", "a"])).toEqual(fails(/not saved/));
});

test("with a hash ID, only the options are kept", async () => {
  await password("a", "--hash-id", getHashId("me"), "--length", "9", "--save");
  expect(saved()).toEqual([{ service: "a", options: { length: 9 } }]);
  expect(await password("a")).toEqual(fails(/either --id or --hash-id/));
});

test.each([
  ["www.a.example", "a.example"],
  ["a.example", "www.a.example"],
])("%s is told of its saved twin %s", async (typed, twin) => {
  await password(twin, "--id", "me", "--length", "9", "--save");
  const told = new RegExp(`not saved, but ${twin} is`);
  expect(await password(typed, "--id", "me")).toEqual(gives(line(typed, "me"), told));
  expect(await password(typed)).toEqual(fails(told));
});

test("many writes at once lose nothing, after a killed one has left its lock", async () => {
  write('{"version": 1, "sites": []}');
  fs.writeFileSync(`${path}.lock`, "half");
  fs.utimesSync(`${path}.lock`, 1, 1);
  const services = Array.from({ length: 16 }, (_, i) => `site${i}`).sort();
  await Promise.all(services.map((service) => password(service, "--hash-id", "a", "--save")));
  expect(saved().map(({ service }) => service)).toEqual(services);
});

test("a write waits for the lock, and keeps what its holder wrote", async () => {
  write('{"version": 1, "sites": []}');
  fs.writeFileSync(`${path}.lock`, '{"version": 1, "sites": [{"service": "b", "options": {}}]}');
  const saving = password("a", "--hash-id", "a", "--save");
  await new Promise((resolve) => setTimeout(resolve, 1500));
  fs.renameSync(`${path}.lock`, path);
  await saving;
  expect(saved().map(({ service }) => service)).toEqual(["a", "b"]);
});

test.each([
  ['{"version": 1, "sites": [', /damaged.*sites\.json/],
  ['{"version": 2, "sites": []}', /newer version/],
])("the file %s is an error, and stays as it is", async (content, message) => {
  write(content);
  const flags = ["password", "a", "--id", "me", "--length", "9"];
  for (const args of [
    ["sites"],
    ["sites", "--forget", "a"],
    flags.slice(0, 4),
    [...flags, "--save"],
  ]) {
    expect(await cli(args)).toEqual(fails(message));
  }
  // A script that names everything does not need the file.
  expect(await cli(flags)).toEqual(gives(line("a", "me", { length: 9 }), message));
  expect(fs.readFileSync(path, "utf8")).toBe(content);
});

test("what the file holds reaches the terminal as plain text", async () => {
  const sites = [{ service: "a\x1b[2j", id: "\x9b\u202e", options: { variant: "\x07" } }];
  write(JSON.stringify({ version: 1, sites }));
  const results = await Promise.all(
    [["sites"], ["sites", "--json"], ["password", sites[0].service]].map((args) => cli(args)),
  );
  for (const { stdout, stderr } of results) expect(stdout + stderr).toMatch(/^[ -~\n]+$/);
  expect(JSON.parse(results[1].stdout).sites).toEqual(sites);
});

test("the file is in the configuration folder, and a link to it stays a link", async () => {
  const home = folder(inject("scratch"));
  const save = (env) =>
    cli(["password", "a", "--id", "me", "--save"], { UNISCRYPT_SITES: "", HOME: home, ...env });
  await save({ XDG_CONFIG_HOME: "" });
  await save({ XDG_CONFIG_HOME: join(home, "xdg") });
  const [usual, xdg] = [".config", "xdg"].map((name) => join(home, name, "uniscrypt/sites.json"));
  expect(fs.readFileSync(xdg, "utf8")).toBe(fs.readFileSync(usual, "utf8"));

  path = join(home, "link.json");
  fs.symlinkSync(usual, path);
  await password("b", "--id", "me", "--save");
  expect([fs.lstatSync(path).isSymbolicLink(), saved().length]).toEqual([true, 2]);
});

test.each(["file", "folder"])(
  "a link to a %s that is not there is as a damaged file",
  async (kind) => {
    const link = kind === "file" ? path : dirname(path);
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(join(inject("scratch"), "not mounted", kind), link);
    const flags = ["a", "--id", "me", "--length", "9"];
    expect(await password("a", "--id", "me")).toEqual(fails(/link.*mounted/));
    expect(await password(...flags, "--save")).toEqual(fails(/link.*mounted/));
    expect(await password(...flags)).toEqual(
      gives(line("a", "me", { length: 9 }), /warning.*link/),
    );
    expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
  },
);

test("UNISCRYPT_SITES that names no file gives a warning, unless it is about to be made", async () => {
  expect(await password("a", "--id", "me")).toEqual(
    gives(line("a", "me"), /warning: UNISCRYPT_SITES/),
  );
  expect((await password("a", "--id", "me", "--save")).stderr).not.toMatch(/warning/);
});

const isRoot = process.getuid() === 0;

test("a folder that cannot be read gives a warning", async () => {
  await password("a", "--id", "me", "--length", "9", "--save");
  fs.chmodSync(dirname(path), 0);
  onTestFinished(() => fs.chmodSync(dirname(path), 0o700));
  // Root may read any folder, so it gives up that power.
  const asUser = isRoot ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : [];
  const [program, ...args] = [...asUser, COMMAND, "password", "a", "--id", "me"];
  expect(await run(program, args, { input: MASTER, env: { UNISCRYPT_SITES: path } })).toEqual(
    gives(line("a", "me"), /warning: .*permission denied/),
  );
});

test("a save respects a file that is read-only", async () => {
  await password("a", "--id", "me", "--save");
  fs.chmodSync(path, 0o400);
  expect(await password("b", "--id", "me", "--save")).toEqual(fails(/read-only/));
  expect(await cli(["sites", "--forget", "a"])).toEqual(fails(/read-only/));
  expect([saved().length, fs.readdirSync(dirname(path))]).toEqual([1, ["sites.json"]]);
});

test.runIf(isRoot)("a save by root keeps the file's owner", async () => {
  await password("a", "--id", "me", "--save");
  fs.chownSync(path, 1234, 2345);
  await password("b", "--id", "me", "--save");
  expect([saved().length, fs.statSync(path)]).toMatchObject([2, { uid: 1234, gid: 2345 }]);
});

test("a save by hash ID changes the entry of that hash ID's own ID", async () => {
  await password("a", "--id", "me", "--length", "9", "--save");
  const byHash = ["a", "--hash-id", getHashId("me")];
  const expected = line("a", "me", { length: 10 });
  expect(await password(...byHash, "--length", "10", "--save")).toEqual(
    gives(expected, /old password.*--length 9/),
  );
  expect((await password(...byHash)).stdout).toBe(expected);
  expect(saved()).toEqual([{ service: "a", id: "me", options: { length: 10 } }]);
});

test("a save for an ID says what the entry with no ID gave it", async () => {
  await password("a", "--hash-id", "other", "--length", "9", "--save");
  const { stderr } = await password("a", "--id", "me", "--length", "10", "--save");
  expect([stderr, saved().length]).toEqual([expect.stringMatching(/old password.*--length 9/), 2]);
});

test.each([
  ["wl-copy", "--type text/plain", "utf8"],
  ["clip.exe", "", "utf16le"],
])("--copy leaves %s nothing to guess", async (name, args, encoding) => {
  const script = '#!/bin/sh\nprintf %s "$*" > "$0.args"; /bin/cat > "$0.input"';
  const bin = folder(inject("scratch"), { [name]: script });
  fs.chmodSync(join(bin, name), 0o755);
  const options = { input: MASTER, env: { PATH: bin } };
  await run(process.execPath, [COMMAND, "password", "a", "--id", "me", "--copy"], options);
  expect(fs.readFileSync(join(bin, `${name}.args`), "utf8")).toBe(args);
  expect(fs.readFileSync(join(bin, `${name}.input`), encoding)).toBe(line("a", "me").trim());
});

test("--copy puts the password on X's clipboard, and prints nothing", async () => {
  const script =
    '"$0" password a --id me --copy && printf "[%s]\\n" "$(xclip -o -selection clipboard)"';
  const env = { UNISCRYPT_SITES: path };
  const { stdout } = await run("xvfb-run", ["-a", "sh", "-c", script, COMMAND], {
    input: MASTER,
    env,
  });
  expect(stdout.replace(/^uniscrypt: .*\n/gm, "")).toBe(`[${line("a", "me").trim()}]\n`);
});

test("--copy fails where there is no clipboard, and still prints nothing", async () => {
  const args = ["password", "a", "--id", "me", "--copy"];
  expect(await cli(args, { DISPLAY: "", WAYLAND_DISPLAY: "none" })).toEqual(
    fails(/no clipboard.*failed/),
  );
  const options = { input: MASTER, env: { PATH: "" } };
  expect(await run(process.execPath, [COMMAND, ...args], options)).toEqual(
    fails(/install wl-copy/),
  );
});
