/**
 * Loading LLVM takes llc about as long as a link takes us, so a single run starts its tools before it links, as a pipe
 * would. Their arguments are worked out from the unlinked module. If the linked one calls for others, they are ended unused.
 */
import { type Command, RunningTool } from './process.ts';

export class HeadStart {
  private readonly waiting = new Map<string, RunningTool>();

  start(command: Command): void {
    const key = JSON.stringify(command);
    if (!this.waiting.has(key)) this.waiting.set(key, new RunningTool(command));
  }

  /** The tool that was started with just this command, or else a new one. */
  take(command: Command): RunningTool {
    const key = JSON.stringify(command);
    const tool = this.waiting.get(key) ?? new RunningTool(command);
    this.waiting.delete(key);
    return tool;
  }

  endUnused(): void {
    for (const tool of this.waiting.values()) tool.abandon();
    this.waiting.clear();
  }
}
