using Rig.Core;
using Rig.Core.Generators;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.Recordings;

public class LogTests
{
    [Fact]
    public void Read_AnyByteDamaged_LosesOnlyThatRecord()
    {
        var random = new SeededRandom(1);
        var notes = Enumerable
            .Range(0, 12)
            .Select(i => new Note(NoteKind.Note, $"RIG1 {new string('µ', random.Below(3000))}") { Sample = i })
            .ToList();
        var encoded = notes.ConvertAll(LogFormat.Encode);
        for (var round = 0; round < 200; round++)
        {
            var victim = random.Below(notes.Count);
            var bytes = encoded.SelectMany(record => record).ToArray();
            bytes[
                encoded.Take(victim).Sum(record => record.Length)
                    + random.Below(round % 2 == 0 ? 16 : encoded[victim].Length)
            ] ^= (byte)(1 + random.Below(255));
            var damage = new List<LogDamage>();
            Assert.Equal(
                notes.Where((_, i) => i != victim),
                LogReader.Read(new MemoryStream(bytes), damage.Add).Cast<Note>()
            );
            Assert.Equal(encoded[victim].Length, Assert.Single(damage).Bytes);
        }
    }

    [Fact]
    public void Scene_OfEveryPattern_GivesTheSameFramesAfterStoring()
    {
        var compiled = Frames.Compile(
            new Stimulus(
                100.Ms(),
                new Checks(30, 30),
                new Grating(90).Drifting(2).Within(300),
                new Tiles(40, 1, -0.5).Within(200),
                new Picture(DeadLeaves.Make(0, new SeededRandom(1), 32, 32), 4),
                new Spot(Signal.Of(t => 500 * t), 1)
            )
        );
        var stored = LogFormat.Encode(
            new EpochQueued(
                3,
                0,
                compiled.Scene,
                0,
                6,
                0,
                new Dictionary<string, object> { ["size"] = 2.5, ["kind"] = "disc" }
            )
        );
        var read = Assert.IsType<EpochQueued>(Assert.Single(LogReader.Read(new MemoryStream(stored))));

        Rig.Stimuli.Rendering.LayerState[] States(Rig.Stimuli.Scenes.Scene scene)
        {
            var prepared = new Rig.Stimuli.Rendering.PreparedScene(scene, Frames.Screen, hash => compiled.Images[hash]);
            prepared.Seek(5, default);
            return prepared.Visible.ToArray();
        }
        Assert.Equal(States(compiled.Scene), States(read.Scene));
        Assert.Equal(compiled.Scene.Layers[0].Pattern, read.Scene.Layers[0].Pattern);
        Assert.Equal([2.5, "disc"], read.Conditions.Values);
    }
}
