/** A job ended early: its program threw, its graph was wrong, memory ran out or a rank was lost. */
export class JobError extends Error {
  override readonly name: string = "JobError";

  /**
   * @param rank Where it went wrong.
   * @param programStack The stack of the exception, if the program's own code threw one.
   */
  constructor(
    message: string,
    readonly rank: number,
    readonly programStack?: string,
  ) {
    super(message);
    if (programStack !== undefined) this.stack = `${this.name}: ${message}\n${programStack}`;
  }
}

/** A rank, a host or a link was lost, through no fault of the program or its input. Another attempt may succeed. */
export class LostError extends JobError {}
