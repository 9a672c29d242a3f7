/** What Verilator's C++ tells about a design. Code that these patterns do not know gets the slower, safe answer. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const SMALL_CODE = 30_000;

export class GeneratedCode {
  /** The files that run in each cycle, and those that run once. */
  readonly hot: string[] = [];
  readonly cold: string[] = [];
  private readonly header: string;

  constructor(folder: string) {
    for (const name of readdirSync(folder).filter((file) => file.endsWith('.cpp'))) {
      const text = readFileSync(join(folder, name), 'utf8');
      if (name.includes('__Syms')) this.cold.push(withAllArrays(text));
      else (name.endsWith('__Slow.cpp') ? this.cold : this.hot).push(text);
    }
    this.header = readFileSync(join(folder, 'Vtop___024root.h'), 'utf8');
  }

  get hasDelays(): boolean {
    return this.header.includes('VlDelayScheduler');
  }

  /** Whether `eval_step` does nothing after its first call but evaluate: no events, classes, delays or traces. */
  get hasPlainStep(): boolean {
    const step = /::eval_step\(\) \{[^]*?\n\}/.exec(this.hot.find((text) => text.includes('::eval_step()')) ?? '')?.[0];
    return step !== undefined && !this.hasDelays && !/vlSymsp->(?!TOP\b|__Vm_didInit|__Vm_evalMsgQp)/.test(step);
  }

  /** Whether it evaluates in so little time that hiding its signals would gain nothing worth a second build. */
  get isSmall(): boolean {
    const text = this.hot.join('');
    return (
      text.length < SMALL_CODE && !/while \((?!(vlSelf\w*(->|\.))?__V)|VL_(MULS?|DIVS?|MODDIVS?|POW\w*)_W/.test(text)
    );
  }

  /** Whether a second model would do the same from the same inputs, and leave no trace of having done so twice. */
  get canReplay(): boolean {
    const effects = /VL_(FOPEN|FGET|FREAD|FSCANF|SYSTEM|WRITEMEM|U?RANDOM)|__Vdpiimwrap|__Vm_rng/;
    return ![...this.hot, ...this.cold].some((text) => effects.test(text));
  }

  /** The C++ names of the ports, and of the variables that force a signal. */
  get members(): string[] {
    const ports = [...this.header.matchAll(/^\s*VL_(?:IN|OUT|INOUT)\w*\(\(?(\w+)/gm)].map((match) => match[1]);
    return [...ports, ...(this.header.match(/\b\w+__Vforce(?:En|Val|Rd)\b/g) ?? [])];
  }

  /** The inputs of which the design sees only the rising edge. They can fall in the evaluation that applies the writes. */
  get plainClocks(): string[] {
    if (this.header.includes('Scheduler')) return [];
    const text = this.hot
      .join('')
      .replace(/#ifdef VL_DEBUG[^]*?#endif/g, '')
      .replace(/^\s*, \w+\{vlSymsp->TOP\.\w+\}$/gm, '')
      .replace(/\bvlSelf->|\bvlSymsp->\w+\./g, '@')
      .replace(/\s+/g, ' ');
    const rising = /\(\(IData\)\(@\w+\) & \(~ \(IData\)\(@__Vtrig\w+\)\)\)/g;
    const copy = /(?<=[;{}] |Body )@(\w+) = @(\w+)(?=;)/g;
    const copies = new Map<string, string[]>();
    for (const [, to, from] of text.matchAll(copy)) (copies.get(from) ?? copies.set(from, []).get(from)!).push(to);
    const otherUses = new Set(
      text
        .replace(rising, '')
        .replace(copy, '')
        .match(/(?<=@|->|\.)\w+/g),
    );
    const inputs = [...this.header.matchAll(/VL_IN8\((\w+),0,0\)/g)].map((match) => match[1]);
    return inputs
      .filter((input) => {
        const aliases = new Set([input]);
        for (const alias of aliases) for (const to of copies.get(alias) ?? []) aliases.add(to);
        return ![...aliases].some((alias) => otherUses.has(alias));
      })
      .map(decodeName);
  }
}

/** Before 5.034, Verilator comments out the symbol of an array of several dimensions. Only its address is needed. */
function withAllArrays(symbols: string): string {
  return symbols.replace(/\/\/UNSUP +(.*varInsert\(.*VLVD_[\w|]+),.*/g, '$1,0);');
}

/** An HDL name or path from Verilator's spelling of it in C++. */
export function decodeName(name: string): string {
  return name
    .replace(/^__SYM__/, '')
    .replaceAll('__DOT__', '.')
    .replaceAll('__BRA__', '[')
    .replaceAll('__KET__', ']')
    .replace(/__0([\da-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}
