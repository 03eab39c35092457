// What the run tells the page, as `../messages.rs` and `../look.rs` write it.
// A number that is not finite arrives as null.

export interface Bulletin {
  number: number;
  isPaused: boolean;
  time: number;
  until: number | null;
  isOpen: boolean;
  clones: number;
  steps: number;
  pace: { factor: number; advances: number; idle_mean: number; late: number } | null;
  log: [time: number, description: string][];
  ending: Ending | null;
}

export interface Ending {
  /** The page itself finds that a run is lost. */
  kind: "finished" | "interrupted" | "failed" | "lost";
  message: string;
}

export type Choices = Record<string, string>;

export type Command =
  | "run"
  | "pause"
  | "step"
  | "snapshot"
  | { until: string }
  | { intervene: { scenarios: Choices } & Intervention };

export type Intervention =
  | { kind: "fork"; changes: { parameter: string; values: string }[]; unchanged: boolean }
  | { kind: "trigger"; text: string }
  | { kind: "prune" };

export interface Refusal {
  message: string;
  help: string | null;
  selection: [start: number, end: number] | null;
}

export interface Reply {
  done?: string;
  refused?: Refusal;
}

export interface Few<T> {
  first: T[];
  count: number;
}

export interface Sight {
  scenarios: Few<Name>;
  scenario: Scenario | null;
}

export interface Name {
  id: string;
  choices: Choices;
}

export interface Scenario extends Name {
  federates: Few<Federate>;
  firstSender: [federate: string, time: number | null] | null;
  parameters: { name: string; value: string }[];
  classes: ObjectClass[];
}

export interface Federate {
  name: string;
  time: number | null;
  request: string | null;
  isConstrained: boolean;
  lookahead: number | null;
  earliestSend: number | null;
  heldBy: string | null;
  holds: number;
}

export interface ObjectClass {
  name: string;
  attributes: string[];
  objects: Few<{
    name: string;
    owners: string[];
    values: ([value: string, timestamp: number | null] | null)[];
  }>;
}
