// What the daemon replies, as in docs/dbus.md, and what `ledctl snapshot --shapes` prints.

interface Place {
  chain: string;
  output?: number;
  select?: string;
  chip?: number;
  pin?: string;
  led?: string;
  "spare-for"?: string;
  display?: string;
  digit?: number;
  segment?: string;
  x?: number;
  y?: number;
  channel?: string;
  description?: string;
}

interface Fault extends Place {
  kind: string;
  since: number;
  advice?: string;
  /** "open or shorted", on a chip that cannot tell the two apart. */
  condition?: string;
  cleared?: number;
  ended?: string;
  retested?: boolean;
  "clean-scans-needed"?: number;
  /** Of a chip fault: those that read open, like "11" or "11@3". */
  lamps?: string[];
  length?: number;
  message?: string;
}

interface Lamp extends Place, Setter {
  level: number;
  shows: number;
  "hidden-by"?: string;
  verdict: string;
  "tested-usec"?: number;
  colour?: string;
  "on-off"?: boolean;
}

interface Layer extends Setter {
  lamps: number;
  "on-top": number;
  "starts-in-ms"?: number;
}

/** The values of a request, whichever apply. */
interface Asked {
  level?: number;
  colour?: string;
  "period-ms"?: number;
  duty?: number;
  modulate?: boolean;
  text?: string;
  value?: number;
  format?: string;
  align?: string;
  font?: string;
  lines?: number;
  "length-ms"?: number;
}

/** The reply to a request that paints. */
interface Painted {
  id: number;
  substituted?: string;
  failed?: string[];
  "hidden-by"?: string;
  "covered-by"?: Setter;
  proof?: string;
}

interface Setter {
  effect?: string;
  origin?: string;
  asked?: Asked;
  id?: number;
  priority?: number;
  held?: boolean;
  label?: string;
  "remaining-ms"?: number;
  sender?: string;
  uid?: number;
  pid?: number;
  schedule?: string;
  page?: string;
  /** These two are a timer's. Its `remaining-ms` is what it has yet to count. */
  "ends-in-ms"?: number;
  paused?: boolean;
}

/** One of the pages that a display shows in turn. */
interface SignPage extends Setter {
  name: string;
  "dwell-ms": number;
  showing: boolean;
  covered: boolean;
  "in-loop": boolean;
  configured: boolean;
  hours?: string;
}

interface Name {
  name: string;
  kind: string;
  description?: string;
  channels?: string[];
  colour?: string;
}

interface Led extends Name {
  chain: string;
  output: number;
  select?: string;
  lamps?: string[];
  spare?: string;
  "spare-state"?: string;
}

interface Group extends Name {
  members: string[];
  chains: string[];
}

interface Display extends Name {
  chain: string;
  type: string;
  width: number;
  height: number;
  misread?: string;
  /** These three are a matrix's properties of the same names. */
  fonts?: string[];
  font?: string;
  lines?: number;
}

interface Misread {
  display: string;
  misread: string;
  meant: string;
  "on-misread": string;
}

interface Chain {
  name: string;
  state: string;
  health: string;
  message: string;
  outputs: number;
  chips: string[];
  "chip-outputs": number[];
  readback: boolean;
  brightness: number;
  "base-brightness"?: number;
  "held-brightness"?: number;
  "brightness-by"?: string;
  blanked: boolean;
  "blanked-by"?: string;
  faults: number;
  tested: number;
  untested: number;
  "last-scan-usec"?: number;
  "untested-reason"?: string;
  "power-scale": number;
  layers: number;
  remember: boolean;
  misreads?: Misread[];
  notices: string[];
}

interface Status {
  version: string;
  virtual: boolean;
  notices: string[];
  chains: Chain[];
}

/** The facts that many views need. */
interface Board {
  status: Status;
  leds: Led[];
  groups: Group[];
  displays: Display[];
  patterns: string[];
  faults: Fault[];
  /** This changes whenever the faults or their history may have. */
  faultsKey: string;
  deadLamps: Place[];
  /** Why a spare that is in use is dark, by its LED's name. */
  darkSpares: Map<string, string>;
}

type Tone = "good" | "warning" | "bad" | "plain";

type Point = [number, number];

type Shape = { x: number; y: number; colour: string } & (
  | { shape: "box"; width: number; height: number; corner_radius: number }
  | { shape: "disc"; radius: number }
  | { shape: "polygon"; corners: Point[] }
  | { shape: "wire"; points: Point[]; thickness: number }
);

interface Stencil {
  summary: string;
  shows_text: boolean;
  keeps_rows: boolean;
  width: number;
  height: number;
  dark: Shape[];
  elements: { segment: string | null; shapes: Shape[] }[];
}

interface Stencils {
  background: string;
  lamp_colour: string;
  fault_colour: string;
  displays: Record<string, Stencil>;
}

type Options = Record<string, string | number | boolean | undefined>;

/** A part of the page that lives as long as one configuration. */
interface View {
  element: HTMLElement;
  /** After a signal. */
  update(board: Board): void | Promise<void>;
  /** Many times a second while it is on the screen. True if the picture has changed. */
  animate?(): Promise<boolean>;
}
