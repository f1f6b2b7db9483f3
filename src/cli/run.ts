/** What the three commands share: how arguments are parsed, and how an error ends the process. */
import './no-debugger.ts';
import { type Command, CommanderError } from 'commander';
import { BadInput, Failure, messageOf } from '../text/failure.ts';
import { printable } from '../text/printable.ts';

/** Parses the process's arguments and runs the action. Every error becomes one line and an exit status. */
export async function runCommand(program: Command): Promise<void> {
  const report = (error: unknown): void => {
    const cause = error instanceof Failure ? error.message : `unexpected error: ${messageOf(error)}`;
    process.stderr.write(`${program.name()}: ${printable(cause)}\n`);
    process.exitCode = error instanceof Failure ? error.exitStatus : 1;
  };
  const abort = (error: unknown): never => {
    report(error);
    process.exit();
  };

  process.on('uncaughtException', abort);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has seen enough.
    if (error.code === 'EPIPE') process.exit();
    abort(new Failure(`cannot write to standard output: ${error.message}`));
  });
  // There is nowhere left to say that standard error is gone.
  process.stderr.on('error', () => {});

  throwInsteadOfExiting(program);
  try {
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) report(error);
    else if (error.exitCode === 0) return;
    // A command was left out, and commander has printed the help.
    else if (error.code === 'commander.help') process.exitCode = 2;
    else report(new BadInput(error.message.replace(/^error: /, '').replace('\n(', ' (')));
  }
}

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().configureOutput({ outputError: () => {} });
  command.commands.forEach(throwInsteadOfExiting);
}
