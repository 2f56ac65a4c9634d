using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Stimuli.Scenes;

namespace Rig.Operator.Console;

internal sealed partial class Desk
{
    private const int PreviewFrames = 4;

    /// <summary>How far the operator has moved the centre during this run.</summary>
    private PointUm offset;

    /// <summary>A run shows the move from its next frame, and stores it; the next run starts from the new centre.</summary>
    public void MoveCentre(PointUm to, bool relative)
    {
        lock (gate)
        {
            var centre = relative ? experiment.Centre + offset + to : to;
            if (!pipeline.Screen.Cover(centre, 0, 0).Whole)
                throw new InputException("centre", $"{centre} is off the display.");
            offset = centre - experiment.Centre;
            if (active is null)
                TakeOverOffset();
            SendOffset();
        }
    }

    /// <param name="channel">What the trace shows; by default the unit's own channel.</param>
    public void SetTarget(int? unit, int? channel)
    {
        lock (gate)
        {
            var known = pipeline.Analysis.Units.FirstOrDefault(candidate => candidate.Id == unit);
            if (unit is not null && known is null)
                throw new InputException("unit", $"There is no unit {unit}.");
            Tap.Channel = channel ?? known?.Channel ?? Tap.Channel;
            if (
                unit != experiment.Target
                && unit is { } id
                && active is null
                && experiment.Fields.TryGetValue(id, out var field)
            )
                experiment.Centre = field.Centre;
            experiment.Target = unit;
        }
    }

    /// <summary>The background reaches the retina as a brief run of its own, so that it is checked and logged like any other light.</summary>
    public void SetLight(double? background, double? rstarPerS, string? photoreceptor, IReadOnlyList<string>? filters)
    {
        var light = new SetLight
        {
            Background = background,
            BackgroundRstarPerS = rstarPerS,
            Photoreceptor = photoreceptor ?? "rod",
            Filters = filters is [] ? ["none"] : filters,
            AdaptS = 0.1,
        };
        Rehearse(light, _ => true);
        lock (gate)
        {
            RequireIdle();
            Begin(
                new Job(
                    Interlocked.Increment(ref jobs),
                    new Order(light.Name, null, Record: false),
                    light,
                    null,
                    light.AdaptS
                ),
                goOn: false
            );
        }
    }

    /// <summary>Has the search that is running stop, and take its present estimate.</summary>
    public void Accept()
    {
        lock (gate)
            (active?.Run ?? throw new RequestRefused(409, "Nothing is running.")).Experiment.Accept();
    }

    /// <summary>An order's length, its warnings and a few of its frames, without any light.</summary>
    public object Check(Order order, CancellationToken cancel)
    {
        var first = new List<PreviewedEpoch>();
        var preview = Rehearse(lab.Load(order).Protocol, epoch =>
        {
            if (first.Count < PreviewFrames && epoch.Scene.Layers.Count > 0)
                first.Add(epoch);
            return !cancel.IsCancellationRequested;
        });
        var frames = Enumerable
            .Range(0, first.Count == 0 ? 0 : PreviewFrames)
            .Select(i =>
            {
                var (scene, images) = first[i % first.Count];
                var layer = scene.Layers[i % scene.Layers.Count];
                var prepared = new Stimuli.Rendering.PreparedScene(scene, pipeline.Screen, hash => images[hash]);
                prepared.Seek(
                    layer.StartFrame
                        + Math.Min((layer.EndFrame - layer.StartFrame) * (i + 1) / (PreviewFrames + 2), 600 + (7 * i)),
                    default
                );
                return Thumbnail.Of(prepared, pipeline.Screen);
            });
        return new
        {
            DurationS = preview.Seconds,
            Exact = preview is { IsClosedLoop: false, ReachedEnd: true },
            preview.Warnings,
            Frames = frames.ToList(),
        };
    }

    private Preview Rehearse(Protocol protocol, Func<PreviewedEpoch, bool> visit) =>
        Preview.Of(protocol, pipeline, experiment, visit);

    private void TakeOverOffset()
    {
        (experiment.Centre, offset) = (experiment.Centre + offset, default);
        SendOffset();
    }

    private void SendOffset()
    {
        pipeline.Stage.SetLive(LiveValues.OffsetX, (float)offset.X);
        pipeline.Stage.SetLive(LiveValues.OffsetY, (float)offset.Y);
    }
}
