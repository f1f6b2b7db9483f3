#!/bin/sh
':' //; exec node '--inspect-port=[ff00::]:0' -- "$0" "$@"
// The shell stops at the line above, and Node goes on from here. The flag is NO_DEBUGGER_FLAG of src/lab/programs.ts.
import '../dist/no-debugger.js';

await import('../dist/riftd.js');
