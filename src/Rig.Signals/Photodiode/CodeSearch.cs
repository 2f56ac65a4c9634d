namespace Rig.Signals.Photodiode;

/// <summary>Finds the code in a run of refreshes, by turns decoding them and learning the sensor from the result.</summary>
internal sealed class CodeSearch(StepModel model, CodeTrellis trellis)
{
    private const int FewestFrames = 44;
    private const int FramesPerFault = 6;

    /// <summary>
    /// On success the model is trained, the trellis ends at the last refresh, and <paramref name="path"/> explains the
    /// refreshes from <paramref name="start"/> on.
    /// </summary>
    public bool TryFind(ReadOnlySpan<Refresh> refreshes, Span<Guess> path, out int start)
    {
        start = 0;
        if (refreshes.Length < FewestFrames)
            return false;

        // In both codes at least a sixth of the steps span the full swing.
        Span<double> sizes = stackalloc double[FewestFrames];
        for (var i = 0; i < sizes.Length; i++)
            sizes[i] = Math.Abs(refreshes[^(i + 1)].Step);
        sizes.Sort();
        var swing = sizes[FewestFrames * 9 / 10];
        if (!(swing > 0))
            return false;

        model.Assume(-swing);
        var invertedCost = Decode(refreshes, path);
        model.Assume(swing);
        if (Decode(refreshes, path) > invertedCost)
        {
            model.Assume(-swing);
            Decode(refreshes, path);
        }

        for (var pass = 0; pass < 3; pass++)
        {
            if (CleanStart(path) > path.Length - FewestFrames)
                return false;
            Train(
                refreshes,
                path,
                Math.Max(CleanStart(path) + CodeTrellis.Settled, pass == 0 ? path.Length - FewestFrames : 0)
            );
            Decode(refreshes, path);
        }
        start = CleanStart(path);
        return model.IsClear && IsPlausible(path[start..]);
    }

    private double Decode(ReadOnlySpan<Refresh> refreshes, Span<Guess> path)
    {
        trellis.Restart();
        for (var i = 0; i < refreshes.Length; i++)
            trellis.Add(refreshes[i].Step, i > 0 ? refreshes[i - 1].Step : 0);
        trellis.TraceBack(path);
        return trellis.Cost;
    }

    /// <summary>Fits, then fits again without the worst steps: a fault that the path missed would pass for noise.</summary>
    private void Train(ReadOnlySpan<Refresh> refreshes, ReadOnlySpan<Guess> path, int from)
    {
        Span<double> errors = stackalloc double[path.Length];
        Span<double> sorted = stackalloc double[path.Length - from];
        var limit = double.PositiveInfinity;
        for (var pass = 0; pass < 3; pass++)
        {
            model.ForgetSteps();
            for (var i = from; i < path.Length; i++)
            {
                if (errors[i] <= limit)
                    model.Learn(path[i].Symbols, refreshes[i].Step, refreshes[i - 1].Step);
            }
            model.Refit();
            for (var i = from; i < path.Length; i++)
                errors[i] = model.SquaredError(path[i].Symbols, refreshes[i].Step, refreshes[i - 1].Step);
            errors[from..].CopyTo(sorted);
            sorted.Sort();

            // About 3 SD, for normal errors.
            limit = 7 * sorted[sorted.Length * 3 / 4];
        }
        for (var i = from; i < path.Length; i++)
        {
            if (errors[i] <= limit)
                model.Score(path[i].Symbols, refreshes[i].Step, refreshes[i - 1].Step);
        }
    }

    /// <summary>The start of the last stretch that can be trusted: frame 0, or the first regular frames after any trouble.</summary>
    private static int CleanStart(ReadOnlySpan<Guess> path)
    {
        const int Regular = 6;
        var start = path.Length;
        while (start > 0 && path[start - 1] is { Position: >= 0, IsMisfit: false })
            start--;
        if (start < path.Length && path[start] is { Position: 0, Age: 0 })
            return start;

        var run = 0;
        for (; start < path.Length && run < Regular; start++)
            run = path[start].Advance == 1 ? run + 1 : 0;
        return run < Regular ? path.Length : start - Regular + CodeTrellis.Settled;
    }

    /// <summary>With enough holds and skips the code can imitate any marker.</summary>
    private static bool IsPlausible(ReadOnlySpan<Guess> path)
    {
        int frames = 0,
            faults = 0;
        for (var i = 1; i < path.Length; i++)
        {
            frames += path[i].Advance > 0 ? 1 : 0;
            faults += path[i].Advance > 1 || (path[i].Advance == 0 && path[i - 1].Advance > 0) ? 1 : 0;
        }
        return frames >= FewestFrames && faults * FramesPerFault <= frames;
    }
}
