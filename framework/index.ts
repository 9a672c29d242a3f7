/** Seamark's public surface. Everything else is private to the package. */
export { covergroup, type Coverage, type Covergroup } from './coverage/covergroup.ts';
export type { Scope } from './kernel/scope.ts';
export type { Signal } from './kernel/signal.ts';
export type { TaskEvent, TaskLock, TaskQueue } from './kernel/sync.ts';
export type { Task } from './kernel/task.ts';
export type { Expr } from './logic/builder.ts';
export { array, enumeration, sint, uint } from './random/items/fields.ts';
export type { ItemGenerator } from './random/items/item-generator.ts';
export { randomizable, type Drawn, type Randomizable } from './random/items/randomizable.ts';
export type { Rule } from './sv/rule.ts';
export { sv } from './sv/template.ts';
export type { TargetResult } from './testbench/close-coverage.ts';
export { contract, type Contract } from './testbench/contract.ts';
export { design, type Design, type DesignOptions, type RunOptions } from './testbench/design.ts';
export type { Testbench } from './testbench/testbench.ts';
