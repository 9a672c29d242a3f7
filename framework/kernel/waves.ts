/** Writes a VCD file (IEEE 1800-2023, 21.7) from the simulator's memory, the same way for every simulator. */
import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { joinPath, readSlot, wordsOf, type Simulation, type Slot } from '../../bridges/simulation.ts';
import { lowMask } from '../logic/program.ts';
import { hierarchyOf, type Place } from './hierarchy.ts';
import { tickName } from './time.ts';

const BUFFERED_CHARACTERS = 1 << 16;

export class WaveWriter {
  private readonly file: number;
  private readonly variables: { code: string; slot: Slot }[] = [];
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
    for (const { code, slot } of this.variables) {
      const { word, shift, width } = slot;
      let differs = last ? 0 : 1;
      for (let i = 0; last && i < wordsOf(width); i++)
        differs |= ((last[word + i] ^ memory[word + i]) >>> shift) & lowMask(width - 32 * i);
      if (differs === 0) continue;
      this.stamp(time);
      const bits = (width > 32 ? readSlot(memory, slot) : ((memory[word] >>> shift) & lowMask(width)) >>> 0).toString(
        2,
      );
      this.text += width === 1 ? `${bits}${code}\n` : `b${bits} ${code}\n`;
    }
    (this.last ??= memory.slice()).set(memory);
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

  private declare(name: string, place: Place): void {
    const { declaration, children } = place;
    if (declaration?.kind === 'signal') {
      const code = identifierCode(this.variables.length);
      const range = declaration.width > 1 ? ` [${declaration.left}:${declaration.right}]` : '';
      this.variables.push({ code, slot: this.simulation.locate(declaration) });
      this.text += `$var wire ${declaration.width} ${code} ${name}${range} $end\n`;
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
