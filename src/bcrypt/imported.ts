/** The kernel as a bundler has imported it. Only the build for workerd puts anything here. */
export const imported: unknown = undefined;
