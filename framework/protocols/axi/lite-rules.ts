import { text, type Description, type Found } from '../port.ts';
import { checkAxi, handshakes } from './signals.ts';

const HINT = '/* AXI forbids an answer in the cycle of its request; to allow one, waive this rule */';

export function describeLite(found: Found): Description {
  checkAxi(found);
  const { master, slave, cover } = handshakes(found);
  const [writes, reads] = [found.has('awvalid'), found.has('arvalid')];
  const unanswered = (name: string, asks: string, answers: string): object => ({
    [name]: {
      width: 16,
      next: text(`${name} + (${asks}valid && ${asks}ready) - (${answers}valid && ${answers}ready)`),
    },
  });
  return {
    state: {
      ...(writes && { ...unanswered('addresses', 'aw', 'b'), ...unanswered('words', 'w', 'b') }),
      ...(reads && unanswered('reads', 'ar', 'r')),
    },
    rules: {
      master,
      slave: {
        ...slave,
        bAnswersWrite:
          writes && 'bvalid |-> (addresses != 0 || awvalid && awready) && (words != 0 || wvalid && wready)',
        bComesLater:
          writes && `bvalid |-> ${HINT}\n!(addresses == 0 && awvalid && awready || words == 0 && wvalid && wready)`,
        rAnswersRead: reads && 'rvalid |-> reads != 0 || arvalid && arready',
        rComesLater: reads && `rvalid |-> ${HINT}\n!(reads == 0 && arvalid && arready)`,
        bExclusive: found.has('bresp') && 'bvalid |-> bresp != 1',
        rExclusive: found.has('rresp') && 'rvalid |-> rresp != 1',
      },
    },
    // The counters above must not wrap.
    limits: {
      master: {
        writes: writes && '!(awvalid && &addresses) && !(wvalid && &words)',
        reads: reads && '!(arvalid && &reads)',
      },
    },
    cover: {
      ...cover,
      write: writes && 'bvalid && bready',
      read: reads && 'rvalid && rready',
      dataFirst: writes && 'wvalid && !awvalid && words >= addresses',
      addressFirst: writes && 'awvalid && !wvalid && addresses >= words',
    },
  };
}
