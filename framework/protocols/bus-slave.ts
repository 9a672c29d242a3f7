import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { BusResponse, BusTransaction } from '../components/bus.ts';
import { Agent, type AgentOptions } from './agent.ts';
import type { Link } from './link.ts';
import { SparseMemory } from './sparse-memory.ts';

/** A request as a slave sees it. `length` counts every byte that it addresses. */
export interface SeenRequest {
  readonly kind: 'read' | 'write';
  readonly address: number;
  readonly length: number;
}

/** The chance of `SLVERR`, or a function that gives a request's response; nothing means `OKAY`. */
export type Errors = number | ((request: SeenRequest) => BusResponse | undefined);

export interface SlaveOptions extends AgentOptions {
  /** An empty one by default. Several slaves may share one. */
  readonly memory?: SparseMemory;
  /** None by default. A write that gets an error changes nothing, and a read gives zeros. */
  readonly errors?: Errors;
}

/** A memory behind a bus. Reset leaves its contents. */
export class BusSlave<Transaction extends BusTransaction = BusTransaction> extends Agent<Transaction> {
  readonly memory: SparseMemory;
  #errors: Errors = 0;
  readonly #possible: readonly BusResponse[];

  /** @internal `possible` are the responses that the port's signals can give. */
  constructor(link: Link, { memory = new SparseMemory(), errors = 0 }: SlaveOptions, possible: readonly BusResponse[]) {
    super(link);
    if (!(memory instanceof SparseMemory)) throw new Diagnostic(`memory takes a SparseMemory, not ${show(memory)}`);
    this.memory = memory;
    this.#possible = possible;
    this.errors = errors;
  }

  get errors(): Errors {
    return this.#errors;
  }

  set errors(errors: Errors) {
    if (typeof errors !== 'function' && !(typeof errors === 'number' && errors >= 0 && errors <= 1))
      throw new Diagnostic(`errors takes a chance from 0 to 1, or a function of the request, not ${show(errors)}`);
    if (typeof errors === 'number' && errors > 0) this.#checked('SLVERR');
    this.#errors = errors;
  }

  /** @internal */
  respond(request: SeenRequest): BusResponse {
    const errors = this.#errors;
    if (typeof errors === 'function') return this.#checked(errors(request) ?? 'OKAY');
    return errors > 0 && this.link.random.quick() < errors ? 'SLVERR' : 'OKAY';
  }

  #checked(response: BusResponse): BusResponse {
    if (this.#possible.includes(response)) return response;
    const problem = `${this.link.name} cannot answer ${show(response)}; its signals can say ${this.#possible.join(', ')}`;
    throw new Diagnostic(problem, this.link.site.location);
  }
}
