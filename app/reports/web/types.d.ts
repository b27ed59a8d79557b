// The shapes that page.py sends and plan.js unpacks. Only the type checker reads this file.

type Period = [from: number, to: number];
type Profile = [from: number, level: number][];
type Details = Record<string, string>;

interface PageData {
  name: string; noun: "order" | "job"; notes: string[]; frozenUntil: number | null;
  unit: string; sizeUnit: string; powerUnit: string; energyUnit: string; priceUnit: string;
  calendar: { zero: number; seconds: number; zone?: string; shifts?: any[] } | null;
  machines: Machine[]; recipes: string[]; tariff: Profile; phrases: string[];
  resources: { name: string; capacity: number }[];
  objectives: { label: string; best: string; unit: string | null }[];
  minimisesMakespan: boolean; isComplete: boolean; knee: number; chosen: number;
  /** These are packed as lists. */
  jobs: any[]; routes: any[]; splitOrders: any[]; plans: any[];
}

interface Plan {
  lanes: Lane[]; jobs: Job[]; orders: Order[]; waits: Wait[]; resources: Resource[];
  makespan: number; values: number[]; worded: string[]; verdicts: string[];
  tiles: [label: string, value: string][]; energy: number[]; power: Profile;
  changes: { header: string[]; rows: string[][]; jobs: number[]; count: number };
  utilisation: {
    period: Period; bottleneck: [name: string, percent: string] | null;
    centres: Busy[]; machines: Busy[];
  };
}

/** Of a work centre or a machine. `tight` is its utilisation in the bottleneck's period. */
interface Busy {
  name: string; lanes: number[]; share: number; percent: string; tight: string | null;
  open: string; busy: string;
}

/** `id` is the exact name, and `name` one that can be printed. */
interface Machine {
  id: string; name: string; centre: string; group: number; runsBatches: boolean; breaks: string;
  capacity: number | null; capacities: [string, number][]; minLoad: number;
  closed: Period[]; down: Period[];
}

interface Lane extends Machine {
  index: number; runs: Run[]; setupTime: number; stopTime: number; blockedTime: number;
}

/** A load in its place. */
interface Run {
  lane: Lane; steps: Step[]; start: number; end: number; emptied: number; pauses: Period[];
  latestSoFar: number; earliestFromHere: number;
  recipe: number | null; load: number; namedLoads?: number[]; fullest?: number;
  setupStart: number; setupClass?: string; change?: string[]; stop: Period | null;
  uses: [resource: number, need: number][]; blockers: { job: Job; until: number }[];
  isLate?: boolean; isCritical?: boolean; isPinned?: boolean; hasMoved?: boolean; hasNew?: boolean;
}

interface Step {
  job: Job; index: number; label: string; run: Run; size: number; details: Details; waits: Wait[];
  isChanged?: boolean; before?: [machine: string, start: number] | null;
}

interface Job {
  id: string; name: string; index: number; order: Order; steps: Step[]; details: Details;
  release: number; due: number | null; finishBy: number | null;
  start: number; end: number; lateBy: number; holds: Hold[]; goesInto: Wait[];
  /** For each step. A number stands for one of the data's phrases. */
  holdups?: [from: number, to: number, phrase: number | string][][];
}

interface Order {
  name: string; lots: Job[]; details: Details; searchText?: string;
  start: number; end: number; due: number | null; lateBy: number;
}

interface Wait {
  step: Step; earlier: Step; most: number | null; slack: number | null; isLink: boolean;
}

interface Resource {
  name: string; capacity: number; share: number; rows: number;
  profile: Profile; limit: Profile; holds: Hold[];
}

interface Hold {
  resource: Resource; job: Job; first: Step; last: Step; need: number; row: number;
  taken: number; returned: number; free: number;
}
