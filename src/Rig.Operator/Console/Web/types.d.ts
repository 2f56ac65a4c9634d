// The shapes of what the server sends. The classes in ../Views make them, and docs/api.md lists the paths.

/** A position. On the retina it is in µm, with x to the right and y up. */
type Point = { x: number; y: number };

/** Values by key, each as the text that would follow `--set key=`. */
type Settings = Record<string, string>;

/** Texts by subject, such as `animal` or `cell`. */
type Labels = Record<string, string>;

/** A protocol, a plan or a script. In a list of them, the parameters are left out. */
type Offer = { name: string; kind: string; description: string; parameters: Parameter[] };

/** One key of an offer. A text that does not apply, such as the unit of a count, is empty. */
type Parameter = {
  key: string;
  /** One of `number`, `integer`, `flag`, `choice`, `point`, `path` and `text`. */
  type: string;
  is_list: boolean;
  default: string;
  unit: string;
  /** The allowed values, in words. */
  range: string;
  choices: string[];
  description: string;
};

/** What the operator has chosen to check or to run. */
type ChosenRun = { name: string; settings: Settings };

/** What a run would show, found with no light. */
type Preview = {
  duration_s: number;
  /** False if the duration depends on the cell. */
  exact: boolean;
  warnings: string[];
  /** A few frames, as data URLs. */
  frames: string[];
};

/** A message on the WebSocket. It has the layout at first and after a reconnection, and otherwise the other two. */
type FeedMessage = { layout?: Layout; state?: State; live?: Live };

/** What does not change while the rig is open. */
type Layout = {
  name: string;
  /** The size and the middle of the display, on the retina. */
  width_um: number;
  height_um: number;
  middle: Point;
  /** Each electrode's position, by channel. */
  electrodes: Point[];
  /** How many patch amplifiers the rig has. */
  amplifiers: number;
  /** The names of all the filters that the light calibration knows. */
  filters: string[];
  /** Whether frames are drawn only in memory, so that no light is shown. */
  offscreen: boolean;
};

/** Everything that the page shows, except the signals. */
type State = {
  /** Rises with each snapshot. */
  version: number;
  status: 'idle' | 'starting' | 'running' | 'pausing' | 'paused' | 'stopping';
  /** False from a fault of the source, the stage or equipment until the rig has been reconnected. */
  connected: boolean;
  /** Why it is not connected. */
  fault: string | null;
  reconnecting: boolean;
  saving: boolean;
  job: Job | null;
  /** The name of the recording that is being made. */
  recording: string | null;
  /** The running step and its progress, in words. */
  step: string;
  /** The share of the run that has been shown, if its length is known. */
  progress: number | null;
  /** Whether the step is a search, which Accept can end. */
  steered: boolean;
  queue: Job[];
  cell: Cell;
  centre: Point;
  /** The id of the unit that single-cell protocols follow. */
  target: number | null;
  /** The channel that the trace shows. */
  channel: number;
  units: Unit[];
  fields: Field[];
  /** The background as a share of the display's full light. */
  background: number;
  /** The names of the filters that are in the light path. */
  filters: string[];
  /** The background in R* per second and mW/m², in words. */
  light: string;
  amplifiers: AmplifierState[];
  labels: Labels;
  health: HealthCheck[];
  alarms: Alarm[];
  journal: JournalEntry[];
  choices: Choice[];
  figures: ListedFigure[];
  /** Changes whenever a plan or a script is saved, added or removed. */
  stimuli_version: number;
  /** Rises with each entry in the day's journal. */
  day_version: number;
};

/** A cell or an array placement. Its number stays the same when its label is corrected. */
type Cell = { number: number; label: string };

/** A patch amplifier. It has no mode while it is being switched. */
type AmplifierState = { name: string; mode: string | null; holding: number; units: string };

/** The day's cells, and the changes to what is known of the present one, both oldest first. */
type DayCells = { cells: DayCell[]; changes: CellChange[] };

/** One of the day's cells. It has no centre until that has been moved. */
type DayCell = {
  number: number;
  labels: Labels;
  group: string;
  started: string;
  runs: number;
  centre: Point | null;
  current: boolean;
};

/** What one step, or one action of the operator, changed in what is known of a cell, and in which conditions. */
type CellChange = {
  change: number;
  time: string;
  /** The protocol, or what the operator did. */
  source: string;
  recording: string | null;
  group: string;
  background: number;
  filters: string[];
  centre: Point | null;
  sets_target: boolean;
  target: number | null;
  /** How many good fits it added. */
  fits: number;
  undone: boolean;
};

/** A run that is waiting or under way. */
type Job = { id: number; name: string; settings: Settings; record: boolean };

/** A unit, with its position on the array. Protocols use only the good ones by default. */
type Unit = {
  id: number;
  channel: number;
  x_um: number;
  y_um: number;
  good: boolean;
  /** The estimated share of its cell's spikes that it does not get; null unless it was sorted. */
  missed_share: number | null;
  /** The estimated share of its spikes that are not its cell's; null unless it was sorted. */
  contamination: number | null;
};

/** A unit's receptive field. The two lengths are the standard deviations of the fitted Gaussian. */
type Field = { unit: number; centre: Point; major_um: number; minor_um: number; angle_deg: number; on: boolean };

/** One line of the Health panel. */
type HealthCheck = { name: string; value: string; good: boolean };

/** Something that needs the operator's attention, and has not been acknowledged. */
type Alarm = { id: number; time: string; text: string };

/** A note, or how a run ended, with the name of the recording if there is one. */
type JournalEntry = { time: string; text: string; recording: string | null };

/** What a closed loop chose, and why. The unit is −1 if it was about no single one. */
type Choice = { unit: number; what: string; reason: string };

/** A figure that can be fetched. Its version rises whenever it changes. Its other groups have the same row. */
type ListedFigure = { id: string; title: string; version: number; group: string; row: number };

/** The signals. */
type Live = {
  /** The name of the channel that the trace shows. */
  name: string;
  /** The unit of the trace and its threshold, such as µV. */
  units: string;
  /** The length of the trace. */
  seconds: number;
  /** The lowest and the highest value in each column of the trace, oldest first. */
  low: number[];
  high: number[];
  threshold: number | null;
  /** How long before the trace's end each of the channel's spikes came. */
  spikes_ago_s: number[];
  /** The time of the trace's end, on the rig's clock. */
  end_s: number;
  /** Each electrode's spike rate over the last half second. */
  rates_hz: number[];
  /** The frame that the stage is showing, as a data URL. */
  picture: string;
};

/** A past recording, as the list has it. */
type RecordingEntry = { name: string; what: string; started: string; labels: Labels; cell: Cell | null };

/** A past recording, with all that can be corrected in it. */
type RecordingDetails = Omit<RecordingEntry, 'cell'> & {
  summary: string;
  notes: Annotation[];
  epochs: RecordedEpoch[];
  history: Annotation[];
};

/** A label, a note or a correction. */
type Annotation = { time: string; subject: string; text: string };

/** An epoch that was shown. It is kept unless the operator has rejected it. */
type RecordedEpoch = { epoch: number; group: string; conditions: string; timing_fault: boolean; kept: boolean };
