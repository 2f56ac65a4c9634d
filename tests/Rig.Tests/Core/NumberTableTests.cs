using System.Text;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Generators;

namespace Rig.Tests.Core;

public sealed class NumberTableTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("1.5,-2\n3,40.25")]
    [InlineData("   1.5e+00\t  -2.0e+00\t\r\n   3.0e+00\t   4.025e+01\t\r\n")]
    [InlineData("1,5;−2;;\n;;;\n3;40,25;;\n")]
    [InlineData("1,5 -2\n3 40,25")]
    [InlineData("sep=;\n\"1,5\";\"-2\"\n3;40,25")]
    [InlineData("\"1,5\",-2\n3,\"40,25\"")]
    [InlineData("Meter export, second run\n\nlevel,power\n1.5, -2\n# paused\n3, 40.25\n")]
    [InlineData("% level power\n1.5 -002.00 nA\n3 040.25 nA")]
    public void Read_AnySpelling_GivesTheSameNumbers(string text)
    {
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode })
        {
            var table = NumberTable.Read(folder.Write("t.txt", [.. encoding.Preamble, .. encoding.GetBytes(text)]));
            Assert.Equal(2, table.Columns);
            Assert.Equal([1.5, 3], table.Column(0));
            Assert.Equal([-2, 40.25], table.Column(1));
        }
    }

    [Theory]
    [InlineData("Title\nTime (ms),Eye X\n\n1,2 px\n")]
    [InlineData("Title\nTime (ms) eye_x\n\n1 2 px\n")]
    [InlineData("Title\ntime;EyeX\n[ms];[px]\n1;2\n")]
    [InlineData("Title\ntime,eye x\nms,px\n1,2\n")]
    [InlineData("\n\ntime (ms),eye x (px),notes\n1,2,\n")]
    [InlineData("\n\n# time [ms]\teye-x\n1\t2px\n")]
    public void Read_Header_GivesNamesUnitsAndLines(string text)
    {
        var table = NumberTable.Read(folder.Write("t.txt", text));
        Assert.Equal((0, 1, null), (table.Find("t", "time"), table.Find("eye_x"), table.Find("y")));
        Assert.Equal(("ms", "px", 4), (table.Unit(0), table.Unit(1), table.Line(0)));
    }

    [Theory]
    [InlineData("1,5\n2,25", 1, 1, 1.5)]
    [InlineData("1,5\n2,25", 2, 9, 1)]
    [InlineData("1,5\n2,05", 1, 9, 1.5)]
    [InlineData("a,b\n1,5\n2,25", 1, 9, 1)]
    public void Read_LoneComma_IsSettledByEvidence(string text, int min, int max, double first) =>
        Assert.Equal(first, NumberTable.Read(folder.Write("t.txt", text), min, max)[0, 0]);

    [Theory]
    [InlineData("1,5\n2,25", 1, "decimal comma")]
    [InlineData("1\t1,234\n2\t999", 1, "thousands")]
    [InlineData("1;1.234\n2;0,5", 2, "one decimal mark")]
    [InlineData("1 2\n3\n4 5", 2, "same columns")]
    [InlineData("a,b\n1,2\n3\n", 3, "same columns")]
    [InlineData("1,2,3\n4,,6", 2, "column 2 is empty")]
    [InlineData("NaN\n1", 1, "'NaN'")]
    [InlineData("1\n#N/A\n2", 2, "'#N/A'")]
    [InlineData("1\n1e999", 2, "'1e999'")]
    [InlineData("1\n2\nend", 3, "'end'")]
    [InlineData("O.5,2.5\n1.5,3", 1, "'O.5'")]
    [InlineData("1\t900 nA\n2\t1.1 µA", 2, "one unit")]
    public void Read_AmbiguousOrBroken_NamesLineAndCause(string text, int line, string cause)
    {
        var error = Assert.Throws<InputException>(() => NumberTable.Read(folder.Write("t.txt", text)));
        Assert.Equal($"{folder["t.txt"]}:{line}", error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void Read_PastALimit_IsRefused()
    {
        var path = folder.Write("t.txt", "1 2 3\n");
        Assert.Contains("limit", Assert.Throws<InputException>(() => NumberTable.Read(path, limitBytes: 5)).Cause);
        Assert.Contains("at most 2", Assert.Throws<InputException>(() => NumberTable.Read(path, 1, 2)).Cause);
    }

    [Fact]
    public void Read_RandomText_GivesFiniteNumbersOrAnInputException()
    {
        const string Alphabet = "0112233..,,;\t  \n\n\"-e#x()[";
        var random = new SeededRandom(1);
        var read = 0;
        for (var i = 0; i < 5000; i++)
        {
            var text = string.Concat(
                Enumerable.Range(0, random.Below(14)).Select(_ => Alphabet[random.Below(Alphabet.Length)])
            );
            var error = Record.Exception(() =>
            {
                var table = new NumberTableParser("t", text, 1, 9).Parse();
                var values = Enumerable.Range(0, table.Rows).SelectMany(table.Row).ToList();
                Assert.NotEmpty(values);
                Assert.All(values, value => Assert.True(double.IsFinite(value)));
            });
            Assert.True(error is null or InputException, $"{text}: {error}");
            read += error is null ? 1 : 0;
        }
        Assert.InRange(read, 100, 4900);
    }

    [Theory]
    [InlineData("calibration/projector-gamma.txt", 512, 3, 0, "nA")]
    [InlineData("calibration/projector-spectrum.csv", 3648, 2, 197.23885965, "")]
    [InlineData("calibration/oled-correction-ramp.txt", 256, 1, 0.035294, "")]
    [InlineData("calibration/mouse-rod.txt", 901, 2, 350, "")]
    [InlineData("flicker/stimulus.txt", 98_400, 1, -0.156800876320019, "")]
    [InlineData("cell-attached/sweeps.txt", 6, 25_000, 12.5, "")]
    [InlineData("flashed-images/fields.csv", 49, 6, 0, "")]
    public void Read_RealFile_HasItsShape(string file, int rows, int columns, double first, string lastUnit)
    {
        var table = NumberTable.Read(TestData.Real(file));
        Assert.Equal(
            (rows, columns, first, lastUnit),
            (table.Rows, table.Columns, table[0, 0], table.Unit(columns - 1))
        );
    }
}
