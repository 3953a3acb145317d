/** Buffers that are wiped when a call ends. */

/** Marks bytes to be wiped when the call ends, however it ends, and returns them. */
export type Secret = <Bytes extends Uint8Array | number[]>(bytes: Bytes) => Bytes;

/** A new {@link Secret}, and the function that wipes all that it has marked. */
export function secrets(): [Secret, () => void] {
  const marked: (Uint8Array | number[])[] = [];
  const secret: Secret = (bytes) => {
    marked.push(bytes);
    return bytes;
  };
  const wipe = (): void => {
    // One that a hook has moved to another thread is empty here, and cannot be filled.
    for (const bytes of marked) if (bytes.length) bytes.fill(0);
  };
  return [secret, wipe];
}

/** Runs a sync call, and wipes what it marks. `wipe` is for work that the host kills. */
export function withSecrets<T>(body: (secret: Secret, wipe: () => void) => T): T {
  const [secret, wipe] = secrets();
  try {
    return body(secret, wipe);
  } finally {
    wipe();
  }
}
