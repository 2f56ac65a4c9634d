using Rig.Core.Generators;
using Rig.Models.Flicker;

namespace Rig.Tests.Models;

public class FlickerKernelTests
{
    [Fact]
    public void KernelsMatchPlainSums()
    {
        var random = new SeededRandom(1);
        float[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => (float)random.Gaussian())];
        for (var trial = 0; trial < 50; trial++)
        {
            float[] weights = Noise(1 + random.Below(30)),
                input = Noise(200),
                output = Noise(1 + random.Below(150));
            var sums = new double[weights.Length];
            FlickerKernels.Convolve(weights, input, 40, output);
            FlickerKernels.AddDotProducts(output, input, 40, -1, sums);
            Assert.All(output, (value, i) =>
                Assert.Equal(weights.Select((weight, lag) => weight * input[40 + i - lag]).Sum(), value, 1e-4)
            );
            Assert.All(sums, (sum, lag) =>
                Assert.Equal(output.Select((value, i) => value * input[40 + i - lag]).Sum(), sum, 1e-3)
            );
        }
    }
}
