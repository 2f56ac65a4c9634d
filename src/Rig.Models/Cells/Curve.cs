namespace Rig.Models.Cells;

/// <summary>A model's prediction for one data point, such as a trial or a time bin.</summary>
/// <param name="parameters">The values of the model's parameters.</param>
/// <param name="point">The index of the data point, by which the model looks up the stimulus.</param>
/// <param name="gradient">Receives the derivative of the prediction by each parameter.</param>
internal delegate double Curve(ReadOnlySpan<double> parameters, int point, Span<double> gradient);
