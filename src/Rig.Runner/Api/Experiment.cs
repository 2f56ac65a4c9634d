using Rig.Core;
using Rig.Core.Generators;
using Rig.Devices;
using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Models.Fields;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments;

/// <summary>The rig as protocols and scripts see it. Scripts know it as <c>rig</c>.</summary>
/// <remarks>
/// An experiment lasts for one run, and holds what passes from step to step: the centre, the target, the light and the
/// fits. Each protocol that it runs is a step, with random numbers and figures of its own. The work of presenting
/// stimuli and of reaching devices is handed on to smaller classes, so this one is the list of what a protocol can do.
/// Use it only from the protocol's own thread, except where a member says otherwise.
/// </remarks>
public sealed partial class Experiment
{
    private readonly IPlayer player;
    private readonly StepRunner steps;
    private readonly OperatorControls controls;
    private readonly TrialPresenter presenter;
    private readonly FeedbackLoop feedback;
    private readonly AmplifierAccess amplifiers;
    private readonly EquipmentAccess equipment;
    private readonly RunLedger ledger = new();
    private readonly CentreMover centre;
    private volatile LightPath lightPath;

    internal Experiment(IPlayer player, long seed)
    {
        this.player = player;
        controls = new OperatorControls(player);
        centre = new CentreMover(player);
        steps = new StepRunner(this, player, ledger, centre, new SeededRandom(seed));
        Sorter = new SorterWait(this, player, ledger);
        Postponed = new PostponedAnalyses(this, player, ledger);
        presenter = new TrialPresenter(this, player, controls, ledger);
        Reporter = new Reporter(this, player, ledger);
        feedback = new FeedbackLoop(this, player, ledger);
        amplifiers = new AmplifierAccess(this, player);
        equipment = new EquipmentAccess(this, player);
        lightPath = player.Light;

        Background = player.Screen.Display.Background;
        Handover = new CellHandover(this, player);
        Target = Handover.FirstTarget;

        ledger.GroupNamed += group => Group = group;
        ledger.Merged += FollowMerges;
        if (player.Pipeline is { } pipeline)
            ledger.Follow(pipeline);
    }

    /// <summary>
    /// Raised on the protocol's thread for each trial or stretch of one, even one that is shown again. In voltage clamp
    /// these trials give no spike times, where the protocol's own give an error.
    /// </summary>
    public event Action<Trial>? TrialTaken
    {
        add => presenter.TrialTaken += value;
        remove => presenter.TrialTaken -= value;
    }

    /// <summary>Raised when a figure changes. Only each figure's last version is stored.</summary>
    public event Action<FigureRecord>? FigureShown
    {
        add => Reporter.FigureShown += value;
        remove => Reporter.FigureShown -= value;
    }

    /// <summary>The display: its size, its frame rate, and its scale on the retina.</summary>
    public Screen Screen => player.Screen;

    /// <summary>True when only the stimuli are wanted: nothing is shown, and trials hold no response.</summary>
    public bool IsPreview => player.Pipeline is null;

    /// <summary>Where visuals go when they are given no position, in µm from the display's centre.</summary>
    public PointUm Centre
    {
        get => centre.Centre;
        set => centre.Centre = value;
    }

    /// <summary><see cref="Centre"/> with any move that the operator has made during this step.</summary>
    public PointUm MovedCentre => centre.MovedCentre;

    /// <summary>The light around and between stimuli from the next epoch on, as a share of full light.</summary>
    public double Background { get; set; }

    /// <summary>The background in mW/m² and R*/s; null on a rig with no light calibration.</summary>
    public LightLevel? Light => LightAt(Background);

    /// <summary>
    /// The filters in place, stored with epochs from the next one on. Rig moves no filter: this says what the operator
    /// has done.
    /// </summary>
    public IReadOnlyList<string> Filters
    {
        get => lightPath.Filters;
        set => lightPath = lightPath.With(value, Place);
    }

    /// <summary>The unit that single-cell protocols and trials speak of. It follows a merge.</summary>
    public int? Target { get; set; }

    /// <summary>The group that new trials belong to, such as <c>control</c> or <c>drug</c>; empty for none.</summary>
    public string Group { get; internal set; } = "";

    /// <summary>The good units known so far. If the sorter is still learning them, this waits until it has.</summary>
    public IReadOnlyList<Unit> Units
    {
        get
        {
            if (Sorter.HoldsTrials)
                Sorter.BlockForUnits(isOnlyWatching: true);
            return [.. player.Pipeline?.Analysis.Units.Where(unit => unit.Good) ?? []];
        }
    }

    /// <summary>The good fits of the steps so far, by type and unit.</summary>
    public Knowledge Known
    {
        get
        {
            Postponed.Block();
            return KnownSoFar;
        }
        internal set => KnownSoFar = value;
    }

    /// <summary>The receptive fields that have been fitted well, by unit.</summary>
    public IReadOnlyDictionary<int, ReceptiveField> Fields => Known.All<ReceptiveField>();

    /// <summary>The patch amplifiers, by unit.</summary>
    public IReadOnlyList<Amplifier> Amplifiers => amplifiers.All();

    /// <summary>This step's own random numbers, which follow from the run's seed.</summary>
    public SeededRandom Random => CurrentStep.Random;

    /// <summary>The name of the protocol now running.</summary>
    public string StepName => CurrentStep.Name;

    /// <summary>
    /// What an <see cref="InputException"/> about this step should name: its line in the plan, or else the protocol.
    /// </summary>
    public string Place => CurrentStep.Place;

    /// <summary>A few words on how far the step has got, for the operator.</summary>
    public string Status { get; set; } = "";

    /// <summary>Someone is looking at figures as they change, so it is worth drawing them before the end.</summary>
    public bool IsWatched => Reporter.IsWatched;

    /// <summary>
    /// While set, no further stimulus is queued. Those already queued, up to two seconds' worth, are still shown. Safe
    /// from any thread.
    /// </summary>
    public bool IsPaused
    {
        get => controls.IsPaused;
        set => controls.IsPaused = value;
    }

    /// <summary>A pause has taken effect, and the background is being held. Safe from any thread.</summary>
    public bool IsHolding => controls.IsHolding;

    /// <summary>The step is one that <see cref="Accept"/> can end.</summary>
    public bool IsSearching => CurrentStep.IsSearch;

    /// <summary>Some choice so far has depended, or would depend, on a response.</summary>
    internal bool IsClosedLoop { get; private set; }

    /// <summary><see cref="Known"/> without waiting for any analysis that has been put off.</summary>
    internal Knowledge KnownSoFar { get; private set; } = Knowledge.None;

    /// <summary>Some step that needs units has been given a trial.</summary>
    internal bool HasUsedTrials => presenter.HasServedUnitUser;

    internal SorterWait Sorter { get; }

    internal PostponedAnalyses Postponed { get; }

    internal Step CurrentStep => steps.Current;

    internal CellHandover Handover { get; }

    internal Reporter Reporter { get; }

    /// <summary>Starts a group such as <c>drug</c> with the next epoch. Its trials get fits of their own.</summary>
    public void StartGroup(string name)
    {
        player.Log(Annotations.MakeGroupStart(player.Pipeline?.Analysis.NextEpoch ?? 0, name));
        Group = name;
    }

    /// <summary>
    /// Moves every stimulus from the next frame on, so that the centre is at this place on the retina. It becomes the
    /// <see cref="Centre"/> when the step ends. Safe from any thread.
    /// </summary>
    public void MoveCentre(PointUm place) => centre.MoveTo(place);

    /// <summary>The id that a unit has now, which differs if the sorter has merged it into another.</summary>
    public int UnitAfterMerging(int unit) => ledger.History.Merges.Resolve(unit);

    /// <summary>
    /// Starts the day's next cell or array placement, which has none of the last one's centre, target, units or fits.
    /// </summary>
    /// <param name="label">By default the last label with its number raised by one.</param>
    /// <exception cref="InputException">This run has already shown or measured something.</exception>
    public Task NewCell(string? label = null) => Handover.NewCell(label);

    /// <summary>Runs a protocol as a step of its own, stores its parameters, and gives its result.</summary>
    public async Task<TResult> Run<TResult>(Protocol<TResult> protocol) => (TResult)(await Run((Protocol)protocol))!;

    /// <summary>Runs a protocol whose type of result is not known, as a step of its own.</summary>
    public Task<object?> Run(Protocol protocol) => steps.Run(protocol);

    /// <summary>Sets the background as a share of full light, and warns if it suits the display poorly.</summary>
    public void SetBackground(double share)
    {
        foreach (var warning in lightPath.Check(share, Place))
            Warn(warning);
        Background = share;
    }

    /// <summary>Sets the background in isomerisations a second, as in <c>rig.SetBackground(1000, "rod")</c>.</summary>
    public void SetBackground(double rstarPerS, string photoreceptor) =>
        SetBackground(lightPath.ShareFor(photoreceptor, rstarPerS, Place));

    /// <summary>The amplifier with this name in the rig file; by default, the target's.</summary>
    public Amplifier Amplifier(string? name = null) => amplifiers.Find(name);

    /// <summary>Chooses what this step's trials give as their response.</summary>
    /// <exception cref="InputException">The amplifiers cannot measure that in their present mode.</exception>
    public void UseResponse(ResponseKind kind)
    {
        amplifiers.RequireMeasurable(kind);
        if (kind != ResponseKind.Auto)
            CurrentStep.Response = kind;
    }

    /// <summary>
    /// Does something with a piece of the rig's equipment, and records its state afterwards. A preview only checks that
    /// the rig has it.
    /// </summary>
    /// <example><c>await rig.Use((Valve valve) => valve.Select(2));</c></example>
    /// <param name="action">What to do. It runs off the protocol's thread, so it may wait for the device.</param>
    /// <param name="name">The device's name in the rig file; needed only if there are several of this type.</param>
    public Task Use<TDevice>(Action<TDevice> action, string? name = null)
        where TDevice : class, IEquipment
    {
        bool Act(TDevice device)
        {
            action(device);
            return true;
        }
        return equipment.Use<TDevice, bool>(Act, name);
    }

    /// <summary>Takes a reading from a piece of the rig's equipment. In a preview it is 0, false or null.</summary>
    /// <example><c>var celsius = await rig.Read((Heater heater) => heater.ReadCelsius());</c></example>
    /// <param name="read">What to read. It runs off the protocol's thread, so it may wait for the device.</param>
    /// <param name="name">The device's name in the rig file; needed only if there are several of this type.</param>
    public Task<TValue?> Read<TDevice, TValue>(Func<TDevice, TValue> read, string? name = null)
        where TDevice : class, IEquipment => equipment.Use(read, name);

    /// <summary>
    /// Says that the stimuli or the length of this run depend on the responses, so that the length of its preview is
    /// not taken as exact. <see cref="Choose"/> does this too.
    /// </summary>
    public void MarkClosedLoop() => IsClosedLoop = true;

    /// <summary>
    /// Offers the operator the Accept button for this step, and gives the means to see if it is pressed.
    /// </summary>
    public Acceptance BeginSearch()
    {
        CurrentStep.IsSearch = true;
        return new Acceptance(controls);
    }

    /// <summary>Ends the search under way after its present stimulus. Safe from any thread.</summary>
    public void Accept() => controls.Accept();

    /// <summary>
    /// Takes over the centre, target, group, light and fits with which an earlier run on this rig ended.
    /// </summary>
    public void ContinueFrom(Experiment earlier)
    {
        Centre = earlier.Centre;
        Target = earlier.Target;
        Background = earlier.Background;
        lightPath = earlier.lightPath;
        Known = earlier.KnownSoFar;
        Group = earlier.Group;
    }

    /// <summary>A share of full light in physical units, through the filters now in place.</summary>
    internal LightLevel? LightAt(double share) => lightPath.Full?.Times(share);

    private void FollowMerges(UnitMerges merges)
    {
        if (Target is { } target)
            Target = merges.Resolve(target);
        Reporter.FollowMerges(merges);
    }
}
