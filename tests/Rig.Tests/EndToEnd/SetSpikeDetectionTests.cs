using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class SetSpikeDetectionTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Long]
    public void Plan_ThresholdRaisedAndThenLeftOut_HasNoSpikesJustBetweenTheRecordedSamples()
    {
        const string Spot = "[[step]]\nprotocol = 'spot'\ncontrast = -1\ndiameter_um = 400\nrepeats = 2\n";
        const string Set = "[[step]]\nprotocol = 'set-spike-detection'\n";
        var plan = folder.Write("plan.toml", $"{Spot}{Set}threshold_pa = 900\n{Spot}{Set}{Spot}");
        var recording = SmallRig.Run(folder, plan, SmallPatchRig.Write(folder));

        var states = recording.All<AmplifierState>().ToList();
        Assert.Equal([null, 900, null], states.Select(state => state.SpikeThresholdPa));
        var spikes = recording.ReadSpikes().Select(spike => spike.Sample).ToList();
        Assert.Contains(spikes, sample => sample < states[1].Sample);
        Assert.DoesNotContain(spikes, sample => sample >= states[1].Sample && sample < states[2].Sample);
        Assert.Contains(spikes, sample => sample >= states[2].Sample);
    }
}
