import { expect, test } from "vitest";
import { bareRules } from "../../page/pasted-rules.ts";

const RULES = "minlength: 8; allowed: [&\"'<\\]";

test.each([
  RULES,
  `"${RULES}"`,
  `“${RULES}”`,
  ` '${RULES}'\n`,
  `passwordrules="${RULES}"`,
  'passwordRules = "minlength: 8; allowed: [&amp;&quot;&#39;&#x3c;\\]"',
  '<input type="password" passwordrules="minlength: 8; allowed: [&amp;&quot;\'<\\]" id="new">',
  `${JSON.stringify(RULES)},`,
])("%s means the rules within", (pasted) => {
  expect(bareRules(pasted)).toBe(RULES);
});

test.each(["allowed: [&amp;]", 'allowed: ["a"]', '"minlength: 8', '""', 'other="minlength: 8"'])(
  "%s is left as it is",
  (text) => expect(bareRules(text)).toBe(text),
);

test("in an attribute, a backslash is no escape", () => {
  expect(bareRules('passwordrules="allowed: [\\/]"')).toBe("allowed: [\\/]");
});
