// Judges passwords by what rules mean. It shares no code with the library.

/** Whether each required set can have a character of its own: a bipartite matching. */
function meetsRequired(password, required) {
  const owner = [];
  const place = (set, seen) =>
    [...password].some((character, i) => {
      if (seen.has(i) || !set.includes(character)) return false;
      seen.add(i);
      if (owner[i] !== undefined && !place(owner[i], seen)) return false;
      owner[i] = set;
      return true;
    });
  return required.every((set) => place(set, new Set()));
}

function hasRunOver(password, limit, steps) {
  const codes = [...password].map((character) => character.charCodeAt(0));
  return codes.some(
    (first, i) =>
      i + limit < codes.length &&
      steps.some((step) =>
        codes.slice(i, i + limit + 1).every((code, k) => code === first + k * step),
      ),
  );
}

/** The first rule that a password breaks, or `undefined`. */
export function brokenRule(password, meaning) {
  const { minlength = 0, maxlength = Infinity, maxConsecutive = Infinity } = meaning;
  if (password.length < minlength) return "minlength";
  if (password.length > maxlength) return "maxlength";
  if ([...password].some((character) => !meaning.allowed.includes(character))) return "allowed";
  const { maxRepeating = maxConsecutive, maxSequential = maxConsecutive } = meaning;
  if (hasRunOver(password, maxRepeating, [0])) return "max-repeating";
  if (hasRunOver(password, maxSequential, [-1, 1])) return "max-sequential";
  return meetsRequired(password, meaning.required) ? undefined : "required";
}
