/**
 * A colour and an animal that the owner of an ID and a master password learns to expect.
 *
 * Someone who sees it can test guesses against it. So each guess costs a full scrypt, and its
 * 8 bits leave one wrong guess in 256 standing. People remember theirs: it must never change.
 */
export async function fingerprint(
  id: string,
  master: string,
  signal: AbortSignal,
): Promise<{ colour: string; animal: string }> {
  const colours =
    "tan orange gold lime green teal cyan blue navy purple pink brown olive grey black white";
  const animals =
    "ant bear cat deer eagle fox goat horse koala lion mouse owl panda seal tiger whale";
  const salt = `uniscrypt fingerprint ${id.normalize()}`;
  const [byte] = await uniscrypt.scrypt(master.normalize(), salt, 2 ** 14, 8, 1, 1, { signal });
  return { colour: colours.split(" ")[byte >> 4], animal: animals.split(" ")[byte & 15] };
}
