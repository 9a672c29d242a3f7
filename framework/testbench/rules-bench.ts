import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Coverage } from '../coverage/covergroup.ts';
import type { ParsedRule } from '../sv/rule.ts';
import { Binding } from './binding.ts';
import { Port } from './contract.ts';
import { CoverSampler } from './cover-sampler.ts';
import { Monitor } from './monitor.ts';
import { RolePlayer, stimulusOptions, type StimulusOptions } from './player.ts';
import { SimulationBench } from './simulation-bench.ts';

export type PlayOptions = StimulusOptions;

export interface Player {
  /** Stops driving. The signals keep their values, the test may write them again, and the rules are still checked. */
  stop(): void;
}

/** The part of `Testbench` that plays and checks rules. */
export class RulesBench extends SimulationBench {
  /**
   * Drives a role's signals with legal random values from the next rising edge on, and checks all the contract's rules.
   * @example tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { valid: 0.9 } })
   */
  play<Role extends string>(port: Port<Role>, role: NoInfer<Role>, options: PlayOptions = {}): Player {
    checkKeys('tb.play', options, stimulusOptions);
    const session = this.clocked('tb.play');
    const monitor = this.monitor('tb.play', port);
    const player = new RolePlayer(session, monitor, monitor.role(role), options);
    session.players.add(player);
    session.kernel.addDriver(player);
    return {
      stop() {
        if (!session.players.delete(player)) return;
        session.kernel.removeDriver(player);
        player.release();
      },
    };
  }

  /**
   * Checks all the contract's rules and counts its cover points, and drives nothing.
   * @example tb.watch(stream.at(tb.dut.u_fifo, 'in_'))
   */
  watch(port: Port): void {
    this.monitor('tb.watch', port);
  }

  /** @internal */
  protected monitor(caller: string, port: Port): Monitor {
    if (!(port instanceof Port))
      throw new Diagnostic(`${caller} takes a contract at a place, as in stream.at(tb.dut, 'in_'), not ${show(port)}`);
    const session = this.clocked(caller);
    const scope = session.handles.placeOf(port.scope);
    const known = session.monitors.find(
      ({ port: other, binding }) =>
        other.contract === port.contract && other.prefix === port.prefix && binding.scope === scope,
    );
    if (known) return known;
    const monitor = new Monitor(session, port, new Binding(session, scope, port.prefix));
    if (port.contract.cover.size > 0) this.count(monitor.binding, port.contract.cover);
    session.monitors.push(monitor);
    session.kernel.samplers.push(monitor);
    return monitor;
  }

  /** @internal */
  protected count(binding: Binding, points: ReadonlyMap<string, ParsedRule>): Coverage {
    const sampler = new CoverSampler(this.session, binding, points);
    this.session.covers.push(sampler);
    this.session.kernel.samplers.push(sampler);
    return sampler.coverage;
  }
}
