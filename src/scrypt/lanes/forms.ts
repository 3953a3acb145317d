import type { Form } from "../../batch/code.ts";

/** The forms of scrypt's kernel. The guesses are their times on an AMD Zen 5. */
export const FORMS: Form[] = [
  { name: "scalar", width: 1, guess: 1 },
  { name: "vector", width: 1, guess: 1.7 },
  { name: "twoLanes", width: 2, guess: 1.8 },
  { name: "threeLanes", width: 3, guess: 2 },
  { name: "fourLanes", width: 4, guess: 2.3 },
];
