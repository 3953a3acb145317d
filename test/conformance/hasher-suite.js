// Every job of a hasher, in any runtime. It uses nothing but the language.

/** Lists the jobs that went wrong. `hashers` has a hasher for each case. */
export async function conformHashers(entry, hashers, cases) {
  const failures = [];
  for (const [i, { policy, password, current, old, start, wraps }] of cases.entries()) {
    const { hash, verify, needsRehash, wrap } = hashers[i];
    const saved = [];
    const options = { save: (upgraded) => saved.push(upgraded) };
    const isNew = async (stored) =>
      stored.startsWith(start) &&
      !needsRehash(stored) &&
      (await verify(password, stored)) &&
      !(await verify("wrong", stored));
    const isUpgraded = async (stored) =>
      needsRehash(stored) && (await verify(password, stored, options)) && isNew(saved.pop());
    const jobs = {
      "sign-up": async () => isNew(await hash(password)),
      login: async () => (await verify(password, current, options)) && !saved.length,
      "no user": async () => (await verify(password, undefined)) === false,
      upgrade: () => isUpgraded(old),
      ...(wraps && { wrap: async () => isUpgraded(await wrap(old)) }),
    };
    for (const [name, job] of Object.entries(jobs)) {
      const result = await job().catch(String);
      if (result !== true) failures.push(`${name} under ${JSON.stringify(policy)} gave ${result}`);
    }
  }
  return { backend: entry.configure().backend, cases: cases.length, failures };
}
