#!/usr/bin/env node
import { loadBinding } from './engine/binding/binding.js';
import { buildBinding } from './engine/binding/build.js';

const USAGE = `Usage: polysock build-native [--no-load]

Builds the Linux binding with the system's C compiler (CC, CFLAGS) and the installed Node headers.
--no-load skips the check that it loads, for a binding that is meant for another system.`;

const command = process.argv.slice(2).join(' ');
if (command === 'build-native' || command === 'build-native --no-load') {
  try {
    const path = buildBinding();
    if (command === 'build-native') loadBinding(path);
    console.error(`polysock: built ${path}`);
  } catch (error) {
    console.error(`polysock: the Linux binding was not built. ${(error as Error).message}`);
    process.exitCode = 1;
  }
} else if (command === '--help' || command === '-h') {
  console.log(USAGE);
} else {
  console.error(USAGE);
  process.exitCode = 2;
}
