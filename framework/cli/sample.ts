import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import { progress } from '../../bridges/host/progress.ts';
import { randomizable } from '../random/items/randomizable.ts';
import { chooseSeed } from '../random/seed.ts';
import { Sv } from '../sv/template.ts';
import { wholeNumber } from './arguments.ts';

interface Options {
  readonly class?: string;
  readonly count: number;
  readonly seed?: number;
  readonly param?: Readonly<Record<string, bigint>>;
  readonly with?: readonly string[];
  readonly off?: readonly string[];
  readonly exact?: boolean;
}

const CHUNK = 1 << 16;

export function addSample(program: Command): void {
  const repeated = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];
  program
    .command('sample')
    .description('randomize a SystemVerilog class, and print one JSON object a line')
    .argument('<file>', 'a file with classes, or with a bare class body')
    .option('--class <name>', 'the class (default: the one that no other extends or holds)')
    .option('--count <n>', 'how many samples', wholeNumber, 1)
    .option('--seed <n>', 'the seed (default: a random one)', wholeNumber)
    .option('--param <name=value>', 'a value for a parameter of the class; may be repeated', parameter)
    .option('--with <constraint>', 'one more constraint; may be repeated', repeated)
    .option('--off <name>', 'a constraint to leave out; may be repeated', repeated)
    .option('--exact', 'fail where the distribution would not be exact')
    .addHelpText(
      'after',
      "\nExample:\n  seamark sample packet.sv --class packet --count 1000 --seed 1 --with 'len < 8'",
    )
    .action(sample);
}

function parameter(text: string, earlier: Options['param']): Options['param'] {
  const match = /^([\w$]+)=(-?\d+|0x[\da-f]+)$/i.exec(text);
  if (!match) throw new InvalidArgumentError('It must be a name and a whole number, as in WIDTH=8.');
  return { ...earlier, [match[1]]: BigInt(match[2]) };
}

async function sample(file: string, options: Options): Promise<void> {
  const seed = chooseSeed(options.seed);
  const item = randomizable({ file, class: options.class, parameters: options.param });
  const generator = item.generator({ seed });
  const { off, exact } = options;
  const draw =
    options.with || off || exact ? { with: options.with?.map((text) => new Sv(text)), off, exact } : undefined;
  const asDecimal = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
  // A reader such as `head` may have had enough.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
    process.exit(0);
  });
  let text = '';
  try {
    for (let i = 0; i < options.count; i++) {
      text += `${JSON.stringify(generator.next(draw), asDecimal)}\n`;
      if (text.length < CHUNK) continue;
      const isFlushed = process.stdout.write(text);
      text = '';
      if (!isFlushed) await once(process.stdout, 'drain');
    }
  } finally {
    process.stdout.write(text);
  }
  const { method, exact: wasExact } = generator.sampling;
  progress(
    `${item.type.name}: ${options.count} drawn with seed ${seed}; method ${method}, ${wasExact ? 'exact' : 'not exact'}`,
  );
}
