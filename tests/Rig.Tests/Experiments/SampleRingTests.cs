using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Experiments.Live;

namespace Rig.Tests.Experiments;

public class SampleRingTests
{
    [Fact]
    public void Read_AnyBlockSizesAndOverflows_GivesEachAcceptedSampleItsOwnIndex()
    {
        var random = new SeededRandom(1);
        using var ring = new SampleRing(channels: 2, capacity: 50);
        SampleBlock written = new(2, 20),
            read = new(2, 13);
        List<long> accepted = [],
            delivered = [];
        for (var round = 0; round < 3000; round++)
        {
            (written.FirstSample, written.Count) = (written.EndSample, 1 + random.Below(20));
            for (var i = 0; i < written.Samples.Length; i++)
                written.Samples[i] = (short)((2 * written.FirstSample) + i);
            if (ring.TryWrite(written))
                accepted.AddRange(Enumerable.Range(0, written.Count).Select(i => written.FirstSample + i));
            while ((round == 2999 || random.Below(2) == 0) && ring.Read(read, TimeSpan.Zero))
            {
                Assert.Equal(
                    Enumerable.Range(0, 2 * read.Count).Select(i => (short)((2 * read.FirstSample) + i)),
                    read.Samples.ToArray()
                );
                delivered.AddRange(Enumerable.Range(0, read.Count).Select(i => read.FirstSample + i));
            }
        }
        Assert.Equal(accepted, delivered);
        Assert.InRange(accepted.Count, 1000, written.EndSample - 1000);
    }
}
