using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Physiology;
using Rig.Simulation.Retina;

namespace Rig.Simulation.Arrays;

/// <summary>A piece of realistic tissue on an array.</summary>
/// <remarks>
/// Whole mosaics are drawn, far enough out to hold the cells whose axons cross the array. The wanted number of cells is
/// picked at random from those over the array that are not faint, and the others that are not faint are left out. If
/// there are too few, the deepest of the faint ones make up the number, from further mosaics if need be. The remaining
/// faint cells are the background, which fires by itself.
/// </remarks>
/// <param name="Cells">The cells that the retina drives, and then those of the background.</param>
/// <param name="Somata">Where the bodies of the cells that the retina drives lie.</param>
/// <param name="Background">The spike train of each cell of the background.</param>
/// <param name="Slide">How the tissue moves over the array.</param>
/// <param name="NoiseUv">The SD of the noise after the band-pass, the background included.</param>
internal sealed record RealisticCells(
    ArrayCell[] Cells,
    IReadOnlyList<PointUm> Somata,
    SpontaneousTrain[] Background,
    TissueSlide Slide,
    double NoiseUv
) : RecordedCells(Somata)
{
    // A rested cell's trough of 48 µV is a mean one of about 5 SDs of the usual noise, and 10 µV about one SD.
    private const double FaintUv = 48;
    private const double InvisibleUv = 10;

    // A soma that is further than this outside the array is seen only by its axon.
    private const double MarginUm = 150;
    private const double AxonAngleSd = 0.15;

    /// <summary>The true spikes of each cell that the retina drives, or null if they are not kept.</summary>
    public List<long>[]? SpikeSamples { get; init; }

    /// <summary>Draws a piece of tissue.</summary>
    public static RealisticCells Draw(ArrayGeometry geometry, SimulationSettings settings, SeededRandom random)
    {
        var kinds = settings.Kinds ?? [CellKind.Linear, CellKind.Subunit];
        var axonAngle = random.Uniform(low: 0, high: Math.Tau);
        bool IsOverArray(ArrayCell cell) => geometry.DistanceOutsideUm(cell.Soma) <= MarginUm;

        var visible = DrawVisibleCells(geometry, kinds, axonAngle, random);
        var candidates = visible.FindAll(IsOverArray);
        while (candidates.Count < settings.Cells)
            candidates.AddRange(DrawVisibleCells(geometry, kinds, axonAngle, random).Where(IsOverArray));

        // The sort is stable, so the cells that are not faint stay shuffled.
        var ranked = random.Shuffled(candidates).OrderByDescending(cell => Math.Min(FaintUv, cell.RestedTroughUv));
        var driven = ranked.Take(settings.Cells).ToList();
        var background = visible.Where(cell => cell.RestedTroughUv < FaintUv).Except(driven).ToList();
        var trainRandom = random.Fork("background");
        return new RealisticCells(
            [.. driven, .. background],
            [.. driven.Select(cell => cell.Soma)],
            [.. background.Select(_ => new SpontaneousTrain(SpontaneousTrain.UsualMeanHz, trainRandom))],
            new TissueSlide(random),
            ArrayNoise.WithBackgroundUv(settings.NoiseUv)
        )
        {
            Types = [.. driven.Select(cell => cell.Type)],
            SpikeSamples = settings.TrueSpikes ? [.. driven.Select(_ => new List<long>())] : null,
        };
    }

    /// <inheritdoc/>
    public override TrueCell Describe(int cell, TrueCell fromRetina) =>
        fromRetina with
        {
            TroughSd = Cells[cell].MeanTroughUv / NoiseUv,
            Channel = Cells[cell].BestChannel,
            SpikeSamples = SpikeSamples?[cell],
        };

    private static List<ArrayCell> DrawVisibleCells(
        ArrayGeometry geometry,
        IReadOnlyList<CellKind> kinds,
        double axonAngle,
        SeededRandom random
    )
    {
        var axonWaveform = new AxonWaveform(geometry);
        var cells = new List<ArrayCell>();
        foreach (var (soma, type) in Mosaics.Draw(kinds, geometry.RadiusUm + AxonImage.LengthUm, random))
        {
            var hasAxon = random.Uniform() < AxonImage.VisibleShare;
            var (sin, cos) = Math.SinCos(axonAngle + (AxonAngleSd * random.Gaussian()));
            var direction = new PointUm(cos, sin);
            var isNear = geometry.DistanceOutsideUm(soma) <= MarginUm;
            var axonLeadsInwards = (soma.X * cos) + (soma.Y * sin) < geometry.RadiusUm;
            var axonPassesNear = Math.Abs((soma.X * sin) - (soma.Y * cos)) < geometry.RadiusUm + MarginUm;
            if (!isNear && !(hasAxon && axonLeadsInwards && axonPassesNear))
                continue;

            var cellRandom = new SeededRandom((long)random.NextBits());
            var somaImage = new SomaImage(soma, direction, geometry, cellRandom);
            var axonImage = hasAxon
                ? new AxonImage(soma, direction, somaImage.TroughMs, axonWaveform, geometry, cellRandom)
                : null;
            var cell = new ArrayCell(soma, type, somaImage, axonImage, geometry, cellRandom);
            if (cell.RestedTroughUv >= InvisibleUv)
                cells.Add(cell);
        }
        return cells;
    }
}
