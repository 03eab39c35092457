// The service's JSON, as /openapi.json describes it, and what the portal's modules share.

import type { Child } from "../../report/page/types.js";

export type { Child };

export interface Session {
  domain: string;
  user: string;
  roles: string[];
  expires: number;
}

export interface Token {
  token: string;
  session: Session;
}

export interface Problem {
  error: string;
  help?: string;
  at?: string;
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export type Permission = "run" | "download" | "view" | "control";
export type Grants = Record<string, Permission>;

export interface Model {
  name: string;
  kind: "component" | "fom";
  owner: string;
  permission: Permission;
  versions: Version[];
  grants: Grants | null;
}

export interface Version {
  reference: string;
  hash: string;
  bytes: number;
  published: number;
  description: string;
  /** Each value as its JSON text, since `2.0` and `2` are of different types in a manifest. */
  parameters: Record<string, string>;
}

export type State =
  "registered" | "queued" | "running" | "paused" | "finished" | "failed" | "cancelled";

export interface Federation {
  id: number;
  name: string;
  owner: string;
  state: State;
  has_failures: boolean;
  registered: number;
  parent: number | null;
}

export interface Details extends Federation {
  manifest: string;
  models: string[];
  progress: Progress;
  error: string | null;
  troubles: string[];
  permission: Permission;
  sealed: boolean;
  grants: Grants | null;
}

export interface Progress {
  time: number;
  until: number | null;
  scenarios: number;
  steps: number;
  idle: number | null;
  waiting_for: string | null;
  federates: Federate[];
}

export type View = "waiting" | "running" | "finished";

export interface Federate {
  name: string;
  node: string | null;
  rti: View;
  application: View;
}

export interface Results {
  scenarios: { id: string; status: string; digest: string }[];
  warnings: string[];
}

export interface NodeLoad {
  name: string;
  memory: number;
  cpu: number;
  network: number;
  federates: number;
  room: number | null;
  overloaded: boolean;
}

/** A federation that is being composed. */
export interface Draft {
  name: string;
  foms: string[];
  federates: Entry[];
  /** The manifest, once it has been edited as text. The fields above then no longer count. */
  text: string | null;
}

export interface Entry {
  name: string;
  model: string;
  /** Each value as it is written in TOML. */
  parameters: Record<string, string>;
}

/** One place in the portal. */
export interface Screen {
  title: string;
  content: Child;
  /** Brings it up to date. It is called at once, and then every second while it is in view. */
  refresh?: () => Promise<void>;
}
