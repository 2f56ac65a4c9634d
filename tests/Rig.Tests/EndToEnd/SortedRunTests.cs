using Rig.Cli.Commands;
using Rig.Core.Files;
using Rig.Recordings;

namespace Rig.Tests.EndToEnd;

public sealed class SortedRunTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Recording_OfSortedUnits_CanBeSortedAndFittedAgain()
    {
        var recording = SmallRig.Run(
            folder,
            "checkerboard-noise",
            SmallRig.Write(folder, "kinds = 'linear'", cells: 3),
            1,
            "duration_s=30"
        );
        var cells = DemoScore.Match(recording, SmallRig.Truth(recording));
        Assert.Equal(3, cells.Count);

        // Fitting again gives what the run itself found.
        var again = RigCli.Succeed("fit", recording.Files.Folder, "--out", folder["again"], "--json").Json[
            "fits"
        ]!.AsArray();
        Assert.All(cells, cell =>
            Assert.Equal(
                cell.Unit.Rf!.XUm,
                (double)
                    again.Single(fit =>
                        (int)fit!["unit"]! == cell.Unit.Id && (string?)fit["model"] == "receptive-field"
                    )!["values"]!["x_um"]!,
                2.0
            )
        );
        Assert.Contains("receptive-field,0,good,diameter_um,", File.ReadAllText(folder["again/fits.csv"]));
        Assert.NotEmpty(Directory.GetFiles(folder["again/figures"], "*unit0-spike-triggered-average-in-space.png"));

        // Offline clusters have ids and labels of their own.
        var spikes = recording.ReadSpikes().Where(spike => spike.Unit >= 0).ToList();
        Npy.Write<ulong>(
            folder["phy/spike_times.npy"],
            [.. spikes.Select(spike => (ulong)spike.Sample)],
            spikes.Count,
            1
        );
        Npy.Write<int>(folder["phy/spike_clusters.npy"], [.. spikes.Select(spike => 40 + spike.Unit)]);
        folder.Write("phy/params.py", "dat_path = 'continuous.dat'\r\nsample_rate = 10000.\r\n");
        folder.Write("phy/cluster_KSLabel.tsv", "cluster_id\tKSLabel\n40\tgood\n41\tgood\n42\tmua\n");
        folder.Write("phy/cluster_group.tsv", "cluster_id\tgroup\n41\tnoise\n42\tgood\n");
        var offline = RigCli
            .Succeed("fit", recording.Files.Folder, "--phy", folder["phy"], "--out", folder["offline"], "--json")
            .Json["fits"]!
            .AsArray()
            .Where(fit => (string?)fit!["model"] == "receptive-field")
            .ToList();
        Assert.Equal([40, 42], offline.Select(fit => (int)fit!["unit"]!));
        Assert.Equal(cells.Single(cell => cell.Unit.Id == 2).Cell.YUm, (double)offline[1]!["values"]!["y_um"]!, 20.0);
        folder.Write("phy/params.py", "sample_rate = 30000.0");
        Assert.Contains(
            "sample_rate is 30000 Hz",
            RigCli.Run("fit", recording.Files.Folder, "--phy", folder["phy"]).Error
        );

        // From the file, the spikes of the learning get units too.
        RigCli.Succeed("detect", recording.Files.Folder, "--sort", "--learn-s", "10", "--out", folder["sorted.csv"]);
        var table = NumberTable.Read(folder["sorted.csv"], 4, 4);
        Assert.Equal(["sample", "channel", "amplitude_uv", "unit"], table.Names);
        var sortedCounts = table.Column(3).Where(unit => unit >= 0).CountBy(unit => unit).Select(unit => unit.Value);
        var trueCounts = cells.Select(cell => cell.Cell.Spikes);
        Assert.All(trueCounts.Order().ZipExactly(sortedCounts.Order()), pair =>
            Assert.Equal(pair.First, pair.Second, 0.03 * pair.First)
        );
    }

    [Theory]
    [Long]
    [InlineData("virtual-mea252", 253)]
    [InlineData("virtual-mea4096", 4097)]
    public void Run_EachShippedArray_Records(string name, int channels)
    {
        var shipped = File.ReadAllText(TestData.InRepository($"rig-configs/{name}.toml"));
        var rig = folder.Write(
            "rig.toml",
            shipped
                .Replace("learn_s = 15", "sort = false")
                .Replace("\"../", $"\"{TestData.Repository.Replace('\\', '/')}/")
                .Replace("\"probes/", $"\"{TestData.Repository.Replace('\\', '/')}/rig-configs/probes/")
        );
        var summary = RecordingSummary.Of(SmallRig.Run(folder, "set-light", rig, 1, "adapt_s=0.1"));
        Assert.Equal((channels, 6), (summary.Channels, summary.Frames.Verified));
    }
}
