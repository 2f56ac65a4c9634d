using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Experiments.Days;

/// <summary>The run that is under way in a day, and the way of annotations into its recording.</summary>
/// <remarks>
/// While a recording is being made, only its writer may add to its log. Annotations that come after the run's last
/// record, but before the writer is closed, are held until it is. The day's lock guards all of this.
/// </remarks>
/// <param name="what">The name of its plan, script or protocol.</param>
/// <param name="pipeline">The open rig.</param>
/// <param name="writer">Its recording; null if it is only shown.</param>
/// <param name="firstChange">The number of the first change that it can make to its cell.</param>
internal sealed class RunInDay(string what, Pipeline pipeline, RecordingWriter? writer, int firstChange)
{
    private readonly List<Annotation> held = [];
    private readonly SortedDictionary<(int Step, int Unit), FitRecord> sealTests = [];

    /// <summary>The name of its plan, script or protocol.</summary>
    public string What { get; } = what;

    /// <summary>The name of its recording's folder; null if it is only shown.</summary>
    public string? Name { get; } =
        writer is null ? null : Path.GetFileName(Path.TrimEndingDirectorySeparator(writer.Files.Folder));

    /// <summary>The number of the first change that it can make to its cell.</summary>
    public int FirstChange => firstChange;

    /// <summary>The protocol to which any change is put down.</summary>
    public string Source { get; set; } = what;

    /// <summary>It began from another cell's centre, units and fits, so what it finds is kept for no cell.</summary>
    public bool WasMoved { get; set; }

    /// <summary>Its last record has been logged.</summary>
    public bool HasEnded { get; set; }

    /// <summary>The annotations that its writer could not take.</summary>
    public IReadOnlyList<Annotation> Held => held;

    /// <summary>The last reading of each of its seal tests.</summary>
    public IEnumerable<FitRecord> SealTests => sealTests.Values;

    /// <summary>What is changing its cell now.</summary>
    public ChangeOrigin Origin => new(Source, Name);

    /// <summary>Keeps a fit if it is a seal test's.</summary>
    public void KeepIfSealTest(FitRecord fit)
    {
        if (fit.Model == RunEvents.SealTestModel)
            sealTests[(fit.Step, fit.Unit)] = fit;
    }

    /// <summary>Adds an annotation to its recording, and has its analyses follow a group or a rejection.</summary>
    public void Annotate(Annotation annotation)
    {
        var isForAnalyses = annotation.Subject.Split(' ')[0] is "group" or "epoch";
        if (HasEnded || writer?.Failure is not null)
            held.Add(annotation);
        else if (isForAnalyses)
            pipeline.Log(annotation);
        else
            AppendOrHold(annotation);
    }

    private void AppendOrHold(Annotation annotation)
    {
        try
        {
            writer?.Append(annotation with { Sample = pipeline.Analysis.Sample });
        }
        catch (IOException)
        {
            held.Add(annotation);
        }
    }
}
