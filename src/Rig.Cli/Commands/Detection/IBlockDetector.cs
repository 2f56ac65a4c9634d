using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Sorting;

namespace Rig.Cli.Commands;

/// <summary>
/// Finds spikes in consecutive blocks of samples. A spike's channel is an index into the source's layout, and each
/// result is valid only until the next call.
/// </summary>
internal interface IBlockDetector
{
    /// <summary>What the summary of <c>rig detect</c> calls this kind of detector.</summary>
    string Name { get; }

    /// <summary>The sorter that gives the spikes their units, or null if they are not sorted.</summary>
    SpikeSorter? Sorter { get; }

    /// <summary>Takes the next block. A spike near its end may not be given until a later call.</summary>
    ReadOnlySpan<Spike> Process(SampleBlock block);

    /// <summary>Gives the spikes that were still waiting for further samples when the file ended.</summary>
    ReadOnlySpan<Spike> Flush();
}
