using Rig.Cli.Commands;
using Rig.Core;

namespace Rig.Tests.EndToEnd;

public sealed class SpikeTableTests
{
    [Fact]
    public void ApplyMerges_AChainOfTwo_GivesTheSpikesToTheLastUnit()
    {
        using var folder = new TempFolder();
        using (var table = new SpikeTable(folder["s.csv"], channels: 4, hasUnits: true))
        {
            table.Add(new Spike(10, 3, -50, 3));
            table.Add(new Spike(20, 2, -60, 1));
            table.Add(new Spike(30, 2, -70));
            table.Keep();
            table.ApplyMerges(new Dictionary<int, int> { [3] = 2, [2] = 0 });
        }

        Assert.Equal(
            ["sample,channel,amplitude_uv,unit", "10,3,-50,0", "20,2,-60,1", "30,2,-70,-1"],
            File.ReadAllLines(folder["s.csv"])
        );
    }
}
