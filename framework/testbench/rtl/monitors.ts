/** The design's own concurrent assertions, as monitors of a running test. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Names } from '../../logic/property.ts';
import { monitorsAt } from '../assertions.ts';
import { Binding } from '../binding.ts';
import { NO_RESET, type BoundRule, type Reset } from '../rule-compiler.ts';
import type { Session } from '../session.ts';
import { withHint } from './prepare.ts';
import { sitesOf, type Site } from './sites.ts';

class SiteBinding extends Binding {
  private readonly top: Binding;

  /** An assertion holds in reset too, unless it says otherwise. Nothing drives the inputs then, so an assumption rests. */
  constructor(
    session: Session,
    private readonly site: Site,
    private readonly restsInReset: boolean,
  ) {
    super(session, site.scope, '');
    this.top = new Binding(session, session.handles.root, '');
  }

  override get names(): Names {
    return this.site.names(this.top.names);
  }

  protected override get reset(): Reset {
    return this.restsInReset ? super.reset : NO_RESET;
  }
}

/** Starts the monitors. It returns the assumptions that are about the test's own inputs, for the played roles to keep. */
export function monitorRtl(session: Session): BoundRule[] {
  const { declarations } = session.kernel.simulation;
  const inputs = new Set(
    declarations.flatMap((port) => (port.kind === 'signal' && port.direction === 'input' ? port.path : [])),
  );
  for (const { signal } of session.resets) inputs.delete(signal.path);
  const readsInput = ({ signals, follower }: BoundRule): boolean =>
    !follower && [...signals.values()].some(({ term }) => inputs.has(term.name));
  const sites = sitesOf(session.setup, declarations);
  try {
    return sites
      .flatMap((site) =>
        [false, true].flatMap((rests) => {
          const statements = site.statements.filter(({ kind }) => (kind !== 'assert') === rests);
          return monitorsAt(session, new SiteBinding(session, site, rests), statements);
        }),
      )
      .flatMap((monitor) => (monitor.clock ? [] : monitor.role('assume').rules.filter(readsInput)));
  } catch (error) {
    throw error instanceof Diagnostic ? withHint(error) : error;
  }
}
