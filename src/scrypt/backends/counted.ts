import { type Job, tableBytes } from "../job.ts";
import { isSmallJob } from "../lanes/work.ts";

/** What the budget counts for a job that runs in one piece, with one table. */
export const countedBytes = (job: Job): number => (isSmallJob(job) ? 0 : tableBytes(job));
