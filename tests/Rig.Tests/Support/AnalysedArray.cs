using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Tests.Support;

/// <summary>A live analysis of cells that fire at random on a square array, with the true time of each spike.</summary>
internal sealed class AnalysedArray : ISampleSource
{
    public const int RateHz = 10_000;
    public const int Cells = 5;
    public const double LearnSeconds = 8;

    private readonly SyntheticArray array;
    private readonly SampleBlock block;
    private readonly Presenter stage;
    private readonly List<(int Cell, long Sample)> truth = [];

    public AnalysedArray(
        long seed,
        DetectionDescription? detection = null,
        int side = 3,
        double pitchUm = 100,
        int rateHz = RateHz
    )
    {
        var positions = Enumerable
            .Range(0, side * side)
            .Select(i => new PointUm(i % side * pitchUm, i / side * pitchUm));
        array = new SyntheticArray([.. positions], rateHz, Cells, meanHz: 20, seed);
        block = new SampleBlock(side * side, rateHz / 100);

        using var folder = new TempFolder();
        var rig = RigDescription.Read(SmallRig.Write(folder, marker: false));
        rig = rig with { Detection = detection ?? new DetectionDescription { LearnS = LearnSeconds } };
        var screen = new Screen(rig.Display, rig.Display.RefreshHz);
        stage = new Presenter(new ReferenceRasteriser(screen, Frames.Gamma), screen);
        Analysis = new LiveAnalysis(rig, this, stage, Take);
    }

    public LiveAnalysis Analysis { get; }

    public List<LogRecord> Log { get; } = [];

    /// <summary>Is told of each record as it is logged.</summary>
    public Action<LogRecord>? Logged { get; set; }

    /// <summary>Changes each block before it is analysed.</summary>
    public Action<SampleBlock>? Spoil { get; set; }

    public SourceLayout Layout => array.Layout;

    public bool IsRealTime => false;

    public IEnumerable<Spike> Spikes => Log.OfType<SpikeBatch>().SelectMany(batch => batch.Unpack());

    /// <summary>Lets time pass. Samples that are not analysed only move the cells on to other spikes.</summary>
    public void Run(double seconds, bool isAnalysed = true)
    {
        for (var i = 0; i < Math.Round(100 * seconds); i++)
        {
            array.Next(block, (cell, sample) => truth.Add((cell, sample)));
            Spoil?.Invoke(block);
            if (isAnalysed)
                Analysis.Process(block);
        }
    }

    /// <summary>The unit that best matches a cell between two times, and its hits ÷ (hits + misses + false).</summary>
    public (int Id, double Accuracy) BestUnit(int cell, double fromSeconds, double toSeconds)
    {
        bool IsWithin(long sample) => sample >= fromSeconds * RateHz && sample < toSeconds * RateHz;
        var train = truth.FindAll(spike => spike.Cell == cell && IsWithin(spike.Sample));
        var mergedInto = Log.OfType<UnitList>().Last().MergedInto!;
        int FinalId(int id) => mergedInto.TryGetValue(id, out var older) ? FinalId(older) : id;

        var units = Spikes
            .Where(spike => spike.Unit >= 0 && IsWithin(spike.Sample))
            .GroupBy(spike => FinalId(spike.Unit));
        return units
            .Select(unit =>
            {
                var hits = train.Count(real => unit.Any(spike => Math.Abs(spike.Sample - real.Sample) <= 4));
                return (Id: unit.Key, Accuracy: (double)hits / (train.Count + unit.Count() - hits));
            })
            .MaxBy(unit => unit.Accuracy);
    }

    public void Start() { }

    public bool Read(SampleBlock block) => false;

    public void Dispose() => stage.Dispose();

    private void Take(LogRecord record)
    {
        Log.Add(record with { Sample = Analysis.Sample });
        Logged?.Invoke(record);
    }
}
