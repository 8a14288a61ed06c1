import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { acceptanceFacts, acceptedValues } from './accepted.js';

/** @typedef {import('commander').Command} Command */

/**
 * Loads a build's command line, and catches its Commander program as that is about to parse the arguments.
 * @param {string} root
 */
export async function loadProgram(root) {
  const { bin } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const { prototype } = createRequire(join(root, 'package.json'))('commander').Command;
  const { parseAsync } = prototype;
  /** @type {Command | undefined} */
  let program;
  prototype.parseAsync = async function () {
    program = this;
  };
  await import(pathToFileURL(join(root, bin.densify)).href).finally(() => {
    prototype.parseAsync = parseAsync;
  });
  if (!program) throw new Error(`${bin.densify} did not call parseAsync.`);
  return program;
}

/**
 * @param {string} subject
 * @param {import('commander').Option | import('commander').Argument} input
 */
function valueFacts(subject, { parseArg, variadic }) {
  return [
    ...acceptanceFacts(subject, parseArg && acceptedValues((text) => parseArg(text, undefined))),
    ...(variadic ? [`${subject}: takes several values`] : []),
  ];
}

/**
 * @param {string} command
 * @param {import('commander').Option} option
 */
function flagFacts(command, option) {
  const flag = option.long ?? option.short;
  const subject = `${command} ${flag}`;
  const takes = option.required ? 'a value' : option.optional ? 'an optional value' : 'no value';
  return [
    `${subject}: takes ${takes}, with the default ${JSON.stringify(option.defaultValue) ?? 'unset'}`,
    ...(option.required || option.optional ? valueFacts(subject, option) : []),
    ...(option.long && option.short ? [`${subject}: has the short form ${option.short}`] : []),
    ...(option.mandatory ? [`${command}: requires ${flag}`] : []),
  ];
}

/**
 * The facts of a command and its subcommands. An argument is known by its position, because its name is only help.
 * @param {Command} command
 * @returns {string[]}
 */
export function commandFacts(command, name = command.name()) {
  // Commander has no public way to ask for the subcommand that runs when none is named.
  const { _defaultCommandName: defaultCommand } = /** @type {{ _defaultCommandName?: string }} */ (command);
  return [
    `${name}: is a command`,
    ...command.aliases().map((alias) => `${name}: has the alias ${alias}`),
    ...(defaultCommand ? [`${name}: runs ${defaultCommand} by default`] : []),
    ...command.registeredArguments.flatMap((argument, i) => [
      `${name} argument ${i + 1}: has the default ${JSON.stringify(argument.defaultValue) ?? 'unset'}`,
      ...valueFacts(`${name} argument ${i + 1}`, argument),
      ...(argument.required ? [`${name}: requires argument ${i + 1}`] : []),
    ]),
    ...command.options.flatMap((option) => flagFacts(name, option)),
    ...command.commands.flatMap((subcommand) => commandFacts(subcommand, `${name} ${subcommand.name()}`)),
  ];
}
