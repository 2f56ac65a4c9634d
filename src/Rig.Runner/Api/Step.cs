using System.Collections.Concurrent;
using Rig.Core.Generators;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;

namespace Rig.Experiments;

/// <summary>What belongs to one run of one protocol, and is forgotten when that protocol ends.</summary>
internal sealed class Step(int id, string name, string place, SeededRandom random)
{
    /// <summary>Counts the steps of a run from 0; −1 stands for the run itself.</summary>
    public int Id => id;

    /// <summary>The protocol's name.</summary>
    public string Name => name;

    /// <summary>What errors name.</summary>
    public string Place => place;

    /// <summary>The step's own random numbers.</summary>
    public SeededRandom Random => random;

    /// <summary>
    /// Seeds for noise that names none, apart from <see cref="Random"/> so that shuffles do not change them.
    /// </summary>
    public SeededRandom NoiseSeeds { get; } = random.Fork("noise");

    /// <summary>What its trials give as their response.</summary>
    public ResponseKind Response { get; set; }

    /// <inheritdoc cref="Protocol.NeedsUnits"/>
    public bool NeedsUnits { get; init; } = true;

    /// <inheritdoc cref="Protocol.LetsStepsPostponeAnalyses"/>
    public bool LetsStepsPostponeAnalyses { get; init; }

    /// <summary>Its caller can go on before it has been analysed.</summary>
    public bool MayPostponeAnalyses { get; init; }

    /// <summary>The operator can end it early by accepting its answer.</summary>
    public bool IsSearch { get; set; }

    /// <summary>How many live values it has made.</summary>
    public int LiveValuesMade { get; set; }

    /// <summary>The images that it has shown, by hash. Analyses read them from other threads.</summary>
    public ConcurrentDictionary<string, LinearImage> Images { get; } = [];

    /// <summary>The latest version of each of its figures.</summary>
    public StepFigures Figures { get; } = new(id);

    /// <summary>What the responses that it measures by itself rest on.</summary>
    public CountWatch Counts { get; } = new();

    /// <summary>Is given each of its trials, even one that is shown again and not handed to the protocol.</summary>
    public Action<Trial>? KeepTrial { get; set; }

    /// <summary>What its trials tell when they are measured. They all share it; it is null before the first.</summary>
    public Action<Trial, TrialFaults>? OnMeasured { get; set; }

    /// <summary>What was known before its interim fits, which its final ones replace; null if it has none.</summary>
    public Knowledge? KnownBeforeInterim { get; set; }

    /// <summary>The analyses that were attached to its protocol or to any protocol around it.</summary>
    public IReadOnlyList<AttachedAnalysis> AttachedAnalyses { get; init; } = [];

    /// <summary>Those of them that apply to this step, with the trials that they will get.</summary>
    public StepAnalyses Analyses => field ??= new StepAnalyses(this);
}
