/** The parts of Yosys's `write_json` format that Seamark reads. */

/** A net's number, or a constant. */
export type Bit = number | '0' | '1' | 'x' | 'z';

export interface YosysWire {
  readonly bits: readonly Bit[];
  readonly hide_name: number;
  readonly signed?: number;
  readonly offset?: number;
  readonly upto?: number;
  readonly attributes: Readonly<Record<string, string>>;
}

export interface YosysCell {
  readonly type: string;
  /** Numbers are binary strings. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly attributes: Readonly<Record<string, string>>;
  readonly port_directions?: Readonly<Record<string, 'input' | 'output' | 'inout'>>;
  readonly connections: Readonly<Record<string, readonly Bit[]>>;
}

export interface YosysModule {
  readonly attributes: Readonly<Record<string, string>>;
  readonly parameter_default_values?: Readonly<Record<string, string>>;
  readonly ports: Readonly<Record<string, { direction: 'input' | 'output' | 'inout'; bits: readonly Bit[] }>>;
  readonly cells: Readonly<Record<string, YosysCell>>;
  readonly netnames: Readonly<Record<string, YosysWire>>;
}
