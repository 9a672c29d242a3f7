/** An agent's hold on a port: its pins, its rules, its stalls and its place in each cycle. */
import { checkKeys, Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import { isActive, pathIn, Runtime, type Clocked, type Host } from '../components/runtime.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import type { Stream } from '../random/stream.ts';
import type { AgentOptions, Stall } from './agent.ts';
import { Pin } from './pin.ts';
import { ProtocolPort } from './port.ts';

export type AnyPort = ProtocolPort<string, string>;

export class Link {
  readonly runtime: Runtime;
  readonly name: string;
  readonly random: Stream;
  readonly site = new CallSite();
  active: boolean;
  stall: Stall;
  private readonly pins = new Map<string, Pin>();
  private readonly driven: readonly [string, LiveSignal][];
  private readonly timeout: number;
  private waited = 0;

  /** A `role` that the protocol lacks, such as `monitor`, drives nothing. `more` are the agent's own options. */
  constructor(
    host: Host,
    readonly port: AnyPort,
    protocol: string,
    role: string,
    options: AgentOptions & { readonly timeout?: number },
    more: readonly string[] = [],
  ) {
    const caller = `${protocol}.${role}`;
    this.runtime = Runtime.of(caller, host);
    if (!(port instanceof ProtocolPort) || port.protocol !== protocol) {
      const given = port instanceof ProtocolPort ? `one of ${port.protocol}` : show(port);
      throw new Diagnostic(`${caller} takes a port, as in ${protocol}.at(tb.dut, 's_'), not ${given}`);
    }
    checkKeys(caller, options, role === 'monitor' ? ['name'] : ['name', 'active', 'stall', ...more]);
    const { found } = port;
    const { active = isActive(host), stall = 0, timeout = 100_000 } = options;
    if (typeof active !== 'boolean') throw new Diagnostic(`active takes true or false, not ${show(active)}`);
    if (!(timeout >= 1)) throw new Diagnostic(`timeout takes a number of cycles from 1 up, not ${show(timeout)}`);
    this.name = pathIn(host, options.name ?? `${found.label} ${role}`);
    this.random = this.runtime.stream(this.name);
    this.active = active && role !== 'monitor';
    this.stall = checkedStall(stall);
    this.timeout = timeout;
    const own = found.specs.filter((spec) => this.active && spec.role === role && found.has(spec.name));
    this.driven = own.map(({ name }) => [name, found.signals.get(name)!]);
    for (const [, { path, refusal, declaration }] of this.driven) {
      const why = refusal ?? (declaration.direction === 'inout' ? 'it is an inout port' : undefined);
      if (why)
        throw new Diagnostic(`${caller} cannot drive ${path}: ${why}`, undefined, [
          `where the design is the ${role}, make the other side's agent, or a passive one`,
        ]);
    }
    this.runtime.tb.watch(port);
    const refusal = `${this.name} drives it, since ${formatLocation(this.site.location)}; stop that agent first`;
    for (const [, signal] of this.driven) [signal.refusal, signal.written] = [refusal, true];
    this.rest();
  }

  pin(name: string): Pin {
    const { found } = this.port;
    if (!this.pins.has(name))
      this.pins.set(
        name,
        new Pin(this.runtime.kernel, found.signals.get(name), `${name} at ${found.label}`, found.otherwise(name)),
      );
    return this.pins.get(name)!;
  }

  /** Has the part sample for good, and drive while the agent is active. */
  attach(part: Required<Clocked>): void {
    this.runtime.attach(
      {
        sample: () => part.sample(),
        drive: () => this.active && part.drive(),
        reset: () => (this.rest(), part.reset()),
      },
      this.port.clock,
    );
  }

  stalls(): boolean {
    const { stall } = this;
    return typeof stall === 'number' ? stall > 0 && this.random.quick() < stall : stall(this.runtime.kernel.cycle);
  }

  /** To be called in each cycle. `what` describes the oldest request, if the design is keeping any waiting. */
  checkProgress(waiting: boolean, what: () => string): void {
    this.waited = waiting ? this.waited + 1 : 0;
    if (this.waited <= this.timeout) return;
    const cycles = this.timeout.toLocaleString('en-US');
    throw new Failure(
      `${this.name} has waited ${cycles} cycles for ${what()}    ${formatLocation(this.site.location)}\n  to wait longer, raise its timeout`,
    );
  }

  release(): void {
    if (!this.active) return;
    this.rest();
    this.active = false;
    for (const [, signal] of this.driven) signal.refusal = undefined;
  }

  private rest(): void {
    this.waited = 0;
    if (this.active) for (const [name] of this.driven) this.pin(name).set(0);
  }
}

export function checkedStall(stall: Stall): Stall {
  if (typeof stall === 'function' || (typeof stall === 'number' && stall >= 0 && stall <= 1)) return stall;
  throw new Diagnostic(`stall takes a chance from 0 to 1, or a function of the cycle, not ${show(stall)}`);
}
