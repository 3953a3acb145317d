/** A backend's way to say that it cannot run this job, though the next one may. */
export class Refusal extends Error {}
