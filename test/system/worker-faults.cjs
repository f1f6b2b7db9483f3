// Preloaded into every thread of a daemon. A worker runs, once, the code that appears in the file of its name.
const { existsSync, readFileSync, rmSync } = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');
const { isMainThread, MessagePort, workerData } = process.getBuiltinModule('node:worker_threads');

function obey(name) {
  const file = join(process.env.FAULTS, name);
  if (!existsSync(file)) return;
  const code = readFileSync(file, 'utf8');
  rmSync(file);
  new Function(code)();
}

if (!isMainThread && workerData?.pulse) {
  setInterval(() => obey(workerData.settings ? 'bfd' : 'routing'), 20).unref();
} else if (!isMainThread) {
  // The event loop of a pool worker stands still between tasks, so the fault strikes as it answers.
  const { postMessage } = MessagePort.prototype;
  MessagePort.prototype.postMessage = function (message, ...rest) {
    if (message?.taskId !== undefined) obey('pool');
    postMessage.call(this, message, ...rest);
  };
}
