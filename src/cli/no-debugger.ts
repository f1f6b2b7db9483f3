/**
 * Node answers SIGUSR1 by opening its debugger on a TCP port, through which any local user could run code with our
 * privileges. Each command imports this before anything else.
 *
 * Node listens for the signal before it runs any code, so the launchers in bin/ also give it `NO_DEBUGGER_FLAG`. Without
 * the flag, as in `node bin/riftd.js`, this file closes a debugger that such an early signal has opened.
 */

/** Node opens the debugger from another thread, so the answer to an early signal may come after this file has run. */
const RECHECKS_MS = [20, 200, 2000];

/** `node:inspector` closes it in the same way, but takes milliseconds to load. A Node without a debugger lacks it. */
const closeDebugger = (): void => (process as { _debugEnd?: () => void })._debugEnd?.();

const flags = [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(' ')];
const isDebuggerWanted = flags.some((flag) => /^--inspect(-brk|-wait)?(=|$)/.test(flag));

// A listener takes the place of Node's own handler, for all threads.
process.on('SIGUSR1', () => {});
if (!isDebuggerWanted) {
  closeDebugger();
  // From Node 22 on, the same signal opens it once more when the event loop next polls, which is before immediates run.
  const closeAfterPoll = (): void => void setImmediate(closeDebugger);
  closeAfterPoll();
  for (const delay of RECHECKS_MS) setTimeout(closeAfterPoll, delay).unref();
}
