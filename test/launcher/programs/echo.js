import { hostname } from "node:os";

export default function echo(job, args) {
  console.error(`two\nlines of ${job.rank}`);
  job.log.info("hello");
  return job.gather({ hostname: hostname(), args, greeting: process.env.GREETING });
}
