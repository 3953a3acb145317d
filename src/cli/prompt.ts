/** Asks for secrets on a terminal, without echo. */
import process from "node:process";
import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { invalid } from "../base/errors.ts";

/** Asks each question in turn, on standard error. Ctrl-C restores the terminal and interrupts. */
export async function ask(questions: string[]): Promise<string[]> {
  // readline does the editing keys and raw mode; what it would echo goes nowhere.
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  lines.on("SIGINT", () => {
    lines.close();
    process.stderr.write("\n");
    process.kill(process.pid, "SIGINT");
  });
  // After Ctrl-Z and `fg`, readline leaves its input paused.
  lines.on("SIGCONT", () => lines.resume());

  const typed = lines[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const question of questions) {
      process.stderr.write(question);
      const { value = "" } = await typed.next();
      process.stderr.write("\n");
      if (!value) throw invalid("the password is empty");
      if (value.includes("\ufffd"))
        throw invalid("the password is not valid text: set the terminal to UTF-8");
      answers.push(value);
    }
    return answers;
  } finally {
    lines.close();
  }
}
