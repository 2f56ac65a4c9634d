using System.Collections.Concurrent;
using System.Text.Json;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Running;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments;

/// <summary>The rig as protocols and scripts see it. Scripts know it as <c>rig</c>.</summary>
public sealed partial class Experiment
{
    private readonly IPlayer player;
    private readonly SeededRandom seeds;
    private StepState step;
    private int stepsStarted;

    internal Experiment(IPlayer player, long seed)
    {
        (this.player, seeds) = (player, new SeededRandom(seed));
        step = new StepState(-1, "run", "run", seeds);
        Background = player.Screen.Display.Background;
        lightPath = player.Light;
        Target = player.Amplifiers.States.Count == 1 ? 0 : null;
    }

    public Screen Screen => player.Screen;

    /// <summary>True when only the stimuli are wanted: nothing is shown, and trials hold no response.</summary>
    public bool IsPreview => player.Pipeline is null;

    /// <summary>Where visuals go when they are given no position.</summary>
    public PointUm Centre { get; set; }

    /// <summary>The light around and between stimuli from the next epoch on, as a share of full light.</summary>
    public double Background { get; set; }

    /// <summary>The unit that single-cell protocols and trials speak of.</summary>
    public int? Target { get; set; }

    /// <summary>The good units known so far.</summary>
    public IReadOnlyList<Unit> Units => [.. player.Pipeline?.Analysis.Units.Where(unit => unit.Good) ?? []];

    /// <summary>The receptive fields that have been fitted well, by unit.</summary>
    public IReadOnlyDictionary<int, ReceptiveField> Fields => Known.All<ReceptiveField>();

    /// <summary>This step's own random numbers, which follow from the run's seed.</summary>
    public SeededRandom Random => step.Random;

    /// <summary>The protocol now running.</summary>
    public string StepName => step.Name;

    /// <summary>Some choice so far has depended, or would depend, on a response.</summary>
    internal bool IsSteered { get; set; }

    internal Knowledge Known { get; set; } = new();

    internal string Place => step.Place;

    public async Task<TResult> Run<TResult>(Protocol<TResult> protocol) => (TResult)(await Run((Protocol)protocol))!;

    /// <summary>Runs a protocol as a step of its own, and stores its parameters and its result.</summary>
    public async Task<object?> Run(Protocol protocol)
    {
        var (outer, id) = (step, stepsStarted++);
        var place = protocol.Place ?? protocol.Name;
        SettingsBinder.Validate(protocol, place);
        step = new StepState(id, protocol.Name, place, seeds.Fork($"step {id}")) { Response = outer.Response };
        Status = "";
        player.Log(
            new StepStarted(id, outer.Id, protocol.Name, JsonSerializer.Serialize(protocol.Settings, Json.Compact))
        );
        try
        {
            var result = await protocol.RunBoxed(this);
            player.Log(new StepEnded(id, JsonSerializer.Serialize(result, Json.Compact)));
            return result;
        }
        finally
        {
            foreach (var figure in step.Figures.Values)
                player.Log(figure);
            step = outer;
        }
    }

    /// <summary>Every value once in a random order, then again in another, and so on.</summary>
    public IEnumerable<T> Shuffled<T>(IEnumerable<T> values, int repeats = 1)
    {
        var (all, random) = (values.ToList(), Random);
        return [.. Enumerable.Range(0, repeats).SelectMany(_ => random.Shuffled(all))];
    }

    /// <summary>Does long work, such as a fit, off the protocol's thread. A stop cancels it.</summary>
    public Task<T> Compute<T>(Func<CancellationToken, T> work) => player.Compute(work);

    /// <summary>Gathers what an analysis needs, as it is now.</summary>
    internal TrialSet Gather(IEnumerable<Trial> trials)
    {
        var images = step.Images;
        var units = Units.Select(unit => unit.Id);
        return new TrialSet(
            [.. trials],
            [.. Target is { } target ? units.Prepend(target).Distinct() : units],
            Screen,
            Known,
            hash => images[hash],
            default
        );
    }

    private sealed record StepState(int Id, string Name, string Place, SeededRandom Random)
    {
        public ResponseKind Response { get; set; }

        public bool IsSearch { get; set; }

        public int LiveSlots { get; set; }

        public SeededRandom NoiseSeeds { get; } = Random.Fork("noise");

        public ConcurrentDictionary<string, LinearImage> Images { get; } = [];

        public OrderedDictionary<(int Unit, string Title), FigureRecord> Figures { get; } = [];

        public Dictionary<(string Title, string Series), List<(double X, double Y)>> Plotted { get; } = [];
    }
}
