using Rig.Experiments.Analyses;

namespace Rig.Experiments;

/// <summary>Makes changed copies of a protocol that keep its type.</summary>
public static class ProtocolExtensions
{
    /// <summary>A copy whose trials also go to this analysis, now and whenever the recording is fitted again.</summary>
    /// <example><c>await rig.Run(new FlashedSpot().AnalysedBy(new Latency { WindowMs = 150 }));</c></example>
    public static T AnalysedBy<T>(this T protocol, IAnalysis analysis)
        where T : Protocol => protocol.AnalysedBy([new AttachedAnalysis(analysis, Protocols: [])]);

    /// <summary>A copy whose trials, and those of the protocols that it runs, also go to these analyses.</summary>
    public static T AnalysedBy<T>(this T protocol, IEnumerable<AttachedAnalysis> analyses)
        where T : Protocol => protocol with { AttachedAnalyses = [.. protocol.AttachedAnalyses, .. analyses] };

    /// <summary>
    /// A copy whose errors name this place, such as the <see cref="Experiment.Place"/> of its caller.
    /// </summary>
    public static T WithPlace<T>(this T protocol, string? place)
        where T : Protocol => protocol with { Place = place };
}
