using Rig.Core.Files;

namespace Rig.Tests.Plugins;

public sealed class PluginRenderTests : IDisposable
{
    private const string DimSpot = """
        [Protocol("dim-spot", "A dark spot, up and to the right.")]
        public sealed record DimSpot : VisualProtocol
        {
            [Parameter("Its diameter.", 1, 500)] public double SizeUm { get; init; } = 120;
            public override Visual Draw() => new Spot(SizeUm, -0.25).At(new PointUm(300, 150));
        }
        """;

    private readonly TestLab lab = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    public void Render_APluginsProtocol_DrawsItWithItsSettings()
    {
        lab.Plugin("ours", DimSpot);
        var output = lab.Folder["frames.npy"];
        string[] flags = ["--set", "size_um=60", "--frames", "0:1", "--renderer", "reference", "--out", output];
        lab.Succeed(["render", "dim-spot", "--rig", lab.PatchRig(), .. flags]);

        var (contrast, shape) = Npy.Read<float>(output);
        Assert.Equal([1, 120, 160], shape);
        float At(int column, int row) => contrast[(row * 160) + column];

        // With 6 µm pixels, the centre is at column 80 + 300 / 6 = 130 and row 60 − 150 / 6 = 35. The radius is
        // 5 pixels, where by default it would be 10.
        Assert.Equal(-0.25, At(column: 133, row: 35), tolerance: 1e-6);
        Assert.Equal(0, At(column: 137, row: 35), tolerance: 1e-6);
    }
}
