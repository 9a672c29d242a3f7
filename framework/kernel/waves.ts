/** Writes a VCD file (IEEE 1800-2023, 21.7) from the simulator's memory, the same way for every simulator. */
import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { wordsIn } from '../../bridges/parts.ts';
import {
  joinPath,
  sizeOf,
  SMALL_ARRAY,
  spanOf,
  type RealDeclaration,
  type SignalDeclaration,
  type Simulation,
  type Slot,
} from '../../bridges/simulation.ts';
import { differs } from './edge-watch.ts';
import { hierarchyOf, type Place } from './hierarchy.ts';
import { tickName } from './time.ts';
import { bitsAt, realAt } from './values.ts';

const BUFFERED_CHARACTERS = 1 << 16;

interface Variable {
  readonly code: string;
  readonly real: boolean;
  readonly slot: Slot;
  readonly unknown?: Slot | undefined;
  readonly floating?: Slot | undefined;
}

export class WaveWriter {
  private readonly file: number;
  private readonly variables: Variable[] = [];
  private last: Int32Array | undefined;
  private time = -1;
  private text = '';

  constructor(
    path: string,
    top: string,
    private readonly simulation: Simulation,
  ) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.file = openSync(path, 'w');
    } catch (error) {
      throw new Diagnostic(`cannot write the waves: ${(error as Error).message}`);
    }
    this.text = `$timescale ${tickName(simulation.precision)} $end\n`;
    this.declare(top, hierarchyOf(simulation.declarations));
    this.text += '$enddefinitions $end\n';
  }

  record(time: number): void {
    const { memory } = this.simulation;
    const { last } = this;
    const changed = this.variables.filter(
      ({ slot, unknown, floating }) =>
        !last ||
        differs(last, memory, slot) ||
        (unknown && (differs(last, memory, unknown) || differs(last, memory, floating!))),
    );
    const kept = (this.last ??= new Int32Array(memory.length));
    for (const { code, real, slot, unknown, floating } of changed) {
      for (const plane of unknown ? [slot, unknown, floating!] : [slot])
        for (let i = plane.word; i < plane.word + spanOf(plane); i++) kept[i] = memory[i];
      this.stamp(time);
      if (real) {
        this.text += `r${realAt(memory, slot)} ${code}\n`;
      } else {
        const bits = bitsAt(memory, slot, unknown, floating).replace(/^0+(?=[01])/, '');
        this.text += slot.width === 1 ? `${bits}${code}\n` : `b${bits} ${code}\n`;
      }
    }
    if (this.text.length > BUFFERED_CHARACTERS) this.flush();
  }

  close(time: number): void {
    this.stamp(time);
    this.flush();
    closeSync(this.file);
  }

  private stamp(time: number): void {
    if (time > this.time) this.text += `#${(this.time = time)}\n`;
  }

  private flush(): void {
    writeSync(this.file, this.text);
    this.text = '';
  }

  private variable(name: string, declaration: SignalDeclaration | RealDeclaration): void {
    const { simulation, variables } = this;
    const code = identifierCode(variables.length);
    const slot = simulation.locate(declaration);
    if (declaration.kind === 'real') {
      variables.push({ code, real: true, slot });
      this.text += `$var real 64 ${code} ${name} $end\n`;
    } else {
      const [unknown, floating] = [simulation.locateUnknown?.(declaration), simulation.locateFloating?.(declaration)];
      variables.push({ code, real: false, slot, unknown, floating });
      const range = declaration.width > 1 ? ` [${declaration.left}:${declaration.right}]` : '';
      this.text += `$var wire ${declaration.width} ${code} ${name}${range} $end\n`;
    }
  }

  private declare(name: string, place: Place): void {
    const { declaration, children } = place;
    if (declaration?.kind === 'signal' || declaration?.kind === 'real') {
      this.variable(name, declaration);
    } else if (declaration?.kind === 'array' && sizeOf(declaration.dimensions) <= SMALL_ARRAY) {
      for (const word of wordsIn(declaration))
        this.variable(name + word.path.slice(declaration.path.length).trimStart(), word);
    } else if (!declaration && [...children.keys()].every((key) => /^-?\d+$/.test(key))) {
      for (const [index, child] of children) this.declare(`${name}[${index}]`, child);
    } else if (!declaration) {
      this.text += `$scope module ${name} $end\n`;
      for (const [childName, child] of children) this.declare(joinPath([childName]), child);
      this.text += '$upscope $end\n';
    }
  }
}

/** Base 94, in the printable characters. */
function identifierCode(index: number): string {
  return String.fromCharCode(33 + (index % 94)) + (index >= 94 ? identifierCode(Math.floor(index / 94)) : '');
}
