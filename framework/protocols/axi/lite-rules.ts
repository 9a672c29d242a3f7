import { text, type Description, type Found } from '../port.ts';
import { checkAxi, handshakes } from './signals.ts';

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
        bAnswersWrite: writes && 'bvalid |-> addresses != 0 && words != 0',
        rAnswersRead: reads && 'rvalid |-> reads != 0',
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
