// The page's data, as `../data` writes it. A number that is not finite arrives as null.

export interface Data {
  name: string;
  seed: string;
  federates: number;
  until: number | null;
  /** How far a run that is still under way has come. */
  now: number | null;
  secondsPerUnit: number;
  isApproximate: boolean;
  warnings: string[];
  interventions: [time: number, description: string][];
  decisions: Decision[];
  metrics: Metric[];
  metricCount: number;
  /** Known only if the first metric is the one that decides. */
  isHighestBest: boolean | null;
  /** All scenarios, or a sample, in the order of the tree. */
  scenarios: Scenario[];
  scenarioCount: number;
  failedCount: number;
  prunedCount: number;
  pair: number[];
  rankings: Ranking[];
  rareEvent: RareEvent | null;
  curves: { scenario: number; curves: Curve[] }[];
  map: MapData | null;
  sharing: { lanes: Lane[] };
  stats: Stats;
  troubles: { isFailure: boolean; headline: string; lines: string[] }[];
  untoldTroubles: number;
}

export interface Decision {
  name: string;
  unit: string | null;
  kind: "choice" | "chance" | "sample" | "fixed";
}

export interface Metric {
  name: string;
  unit: string | null;
  isTotal: boolean;
}

export type Choice = [decision: string, option: string, time: number | null];

export interface Scenario {
  id: string;
  choices: Choice[];
  status: "finished" | "failed" | "pruned" | "running";
  ended: number | null;
  weight: number;
  digest: string;
  /** One for each metric. */
  values: (number | null)[];
}

export interface Estimate {
  mean: number;
  low: number | null;
  high: number | null;
  replications: number;
}

export interface Ranking {
  decisions: string[];
  /** One for each metric, with rows from the lowest mean to the highest. */
  tables: { count: number; rows: Standing[] }[];
}

export interface Standing extends Estimate {
  place: number;
  options: (string | null)[];
  isBaseline: boolean;
  difference: Estimate | null;
}

export interface RareEvent {
  name: string;
  hits: number;
  rows: (Estimate & { decision: string | null; option: string | null })[];
}

export type Point = [time: number, value: number];

export interface Curve {
  points: Point[];
  isThinned: boolean;
}

export interface Lane {
  name: string;
  federates: number;
  events: { time: number; kind: "active" | "passive" | "merge"; reason: string; count: number }[];
}

export interface Stats {
  steps_run: number;
  steps_unshared: number;
  clones_peak: number;
  messages: number;
  seconds: number;
}

export interface MapData {
  unit: string | null;
  layers: [name: string, unit: string | null][];
  /** Their names, unless they are many. */
  federates: string[];
  sheets: [federate: number, marks: Mark[]][];
  /** The places of each scenario's sheets, by its place in the list. */
  scenarios: Record<number, number[]>;
  frames: number | null;
  stride: number;
  isMissingLayers: boolean;
}

/**
 * The geometry of positions and of an outline is x, y, x, y and so on. That of a trip is its start,
 * its end and its arrival; that of a grid its corner, the size of a cell and the number of columns.
 */
export type Mark = [
  time: number,
  layer: number,
  kind: "positions" | "trip" | "grid" | "outline",
  geometry: number[],
  values: number[],
];

export type Child = Node | string | number | null | undefined | false | Child[];

/** What a section shows. Controls that have not changed stay in place when it is drawn again. */
export interface Content {
  controls?: Child;
  body: Child;
}
