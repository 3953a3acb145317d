/** Chooses, for each family of algorithms, the templates that it may have been given. */
import type { DigestName } from "../../hasher/layouts/functions.ts";
import { DEFAULT_TEMPLATES, type Layout } from "../../hasher/layouts/layout.ts";
import { MAX_DEPTH } from "../../hasher/layouts/template.ts";
import { DIGESTS } from "../../hasher/pbkdf2.ts";
import {
  cross,
  formsOf,
  inputsFor,
  type Means,
  type Parts,
  repeatsFor,
  scaled,
  type Weighted,
  written,
} from "./templates.ts";

/** A layout's templates, less those that are the default. */
export type Mix = Pick<Layout, "input" | "saltInput" | "repeat">;

type Draft = { [name in keyof Mix]: Parts } & { input: Parts };

function isTooDeep(text: string): boolean {
  let depth = 0;
  return (text.match(/[()]/g) ?? []).some((mark) => {
    depth += mark === "(" ? 1 : -1;
    return depth > MAX_DEPTH;
  });
}

/** Writes drafts out, each once. A salt must be used, and so must a secret. */
function finished(drafts: Weighted<Draft>[], { hasSalt, hasSecret }: Means): Weighted<Mix>[] {
  const mixes = new Map<string, Weighted<Mix>>();
  for (const [draft, weight] of drafts) {
    const texts = Object.entries(draft).map(([name, parts]) => [name, written(parts)]);
    const all = texts.join();
    if (mixes.has(all) || isTooDeep(all) || /\bsalt\b/.test(all) !== hasSalt) continue;
    if (hasSecret && !all.includes("secret")) continue;
    const mix = Object.fromEntries(
      texts.filter(([name, text]) => text !== DEFAULT_TEMPLATES[name as keyof Mix]),
    );
    mixes.set(all, [mix, weight]);
  }
  return [...mixes.values()].sort((a, b) => b[1] - a[1]);
}

/** What may stand as HMAC's key, or as the salt of scrypt or PBKDF2, with no password in it. */
function keysFor(means: Means): Weighted<Parts>[] {
  const values = (["salt", "secret"] as const).filter((v) =>
    v === "salt" ? means.hasSalt : means.hasSecret,
  );
  const single = values.flatMap((value) => formsOf(value, means));
  const both = cross<Parts, Parts, Parts>(
    values.length > 1
      ? [
          [["salt", "secret"], 0.2],
          [["secret", "salt"], 0.2],
        ]
      : [],
    [
      [[], 1],
      [["':'"], 0.2],
    ],
    ([first, second], gap) => [first, ...gap, second],
  );
  return [...single.map(([form, weight]): Weighted<Parts> => [[form], weight]), ...both];
}

/** What an algorithm that takes a salt is often given. Node took text for Latin-1 until its version 6. */
const USUAL_INPUTS: Record<string, number> = {
  password: 1,
  "latin1(password)": 1,
  "password,secret": 1,
  "secret,password": 1,
  "password,salt": 0.15,
  "salt,password": 0.15,
};

/** The drafts for an algorithm of two inputs. `odd` is how likely it is to get any other input. */
function keyed(inputs: Weighted<Parts>[], means: Means, odd: number): Weighted<Draft>[] {
  const keys = keysFor(means);
  const weighed = inputs.map(
    ([parts, weight]): Weighted<Parts> => [parts, weight * (USUAL_INPUTS[parts.join()] ?? odd)],
  );
  const few = inputs.filter(([, weight]) => weight >= 0.05);
  const beside: Weighted<Parts>[] = [...keys, [["password"], 0.2], [[], 0.5]];
  return [
    ...cross(keys, weighed, (saltInput, input) => ({ input, saltInput }), means.floor),
    // Some programs have the two the other way round.
    ...cross(
      scaled(few, odd / 2),
      beside,
      (saltInput, input) => ({ input, saltInput }),
      means.floor,
    ),
    // C# and Java programs often encode both in the same way.
    [{ input: ["utf16le(password)"], saltInput: ["utf16le(salt)"] }, 0.05 * odd],
  ];
}

/** The likeliest drafts, each with every way to repeat it. */
const repeated = (drafts: Weighted<Draft>[], means: Means): Weighted<Draft>[] =>
  drafts
    .filter(([, weight]) => weight >= 0.02)
    .flatMap(([draft, weight]) =>
      cross(
        repeatsFor(draft.input, means),
        [[draft, weight]],
        (repeat) => ({ ...draft, repeat }),
        means.floor,
      ),
    )
    .sort((a, b) => b[1] - a[1]);

/** ASP.NET Membership, from .NET 4 on, keys an HMAC with the salt repeated to fill a block. */
export function withSaltRepeated(saltLength: number, digest: DigestName): Weighted<Mix>[] {
  const times = DIGESTS[digest].blockLen / saltLength;
  if (!Number.isInteger(times) || times < 2) return [];
  const saltInput = "<salt>".repeat(times);
  return [
    [{ input: "<utf16le(password)>", saltInput }, 0.2],
    [{ saltInput }, 0.03],
  ];
}

/** The kinds of list. `slow` is for scrypt and PBKDF2, and bcrypt takes a digest's. */
export type Kind = "digest" | "hmac" | "slow" | "iterated digest" | "iterated hmac";

/** Templates come in bands of likelihood, so that a common recipe is found before the rare are composed. */
export const BANDS: number[] = [Infinity, 0.03, 0.002, 2e-4, 3e-5];

/** Gives the templates of a kind that are in a band, from 0, the likeliest first. */
export type Mixer = (kind: Kind, means: Omit<Means, "floor">, band: number) => Weighted<Mix>[];

function remembered<T>(known: Map<string, T>, name: string, make: () => T): T {
  if (!known.has(name)) known.set(name, make());
  return known.get(name) as T;
}

/** A {@link Mixer} that makes each list once. */
export function mixer(): Mixer {
  const inputs = new Map<string, Weighted<Parts>[]>();
  const lists = new Map<string, Weighted<Mix>[]>();
  return (kind, given, band) => {
    const means = { ...given, floor: BANDS[band + 1] };
    const name = JSON.stringify(means);
    return remembered(lists, kind + name, () => {
      const all = remembered(inputs, name, () => inputsFor(means));
      const drafts = kind.endsWith("digest")
        ? all.map(([input, weight]): Weighted<Draft> => [{ input }, weight])
        : keyed(all, means, kind === "slow" ? 0.03 : 0.2);
      const mixes = finished(kind.startsWith("iterated") ? repeated(drafts, means) : drafts, means);
      return mixes.filter(([, weight]) => weight >= means.floor && weight < BANDS[band]);
    });
  };
}
