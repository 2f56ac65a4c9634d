using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Rig.Signals.Sorting;

/// <summary>Finds the cells among the snippets of one electrode.</summary>
/// <remarks>
/// The snippets are cut in two by the <see cref="ClusterSplitter"/>, and each part again, for as long as the parts are
/// distinct. A few rounds then refine these clusters. In each round every snippet goes to the cluster that fits it
/// best, or to none if all fit badly, as with overlapping spikes. Clusters that are too small are dropped, and those
/// that are alike are merged.
/// </remarks>
internal sealed class Clustering
{
    /// <summary>Until the later rounds, a cluster needs only this many snippets.</summary>
    private const int MinEarlyClusterSize = 4;

    /// <summary>
    /// A cut is kept if its parts are further apart than this. It is less than the distance between cells, because a
    /// needless cut is merged again later but a missed one is never made up.
    /// </summary>
    private const float SplitDistance = 0.7f;

    private const int Rounds = 4;

    /// <summary>In this many rounds small clusters are kept, since they may yet grow or merge.</summary>
    private const int EarlyRounds = 2;

    // The slack of the first round, and how quickly it shrinks: it is divided by 1, 4 and 7 in turn.
    private const float FirstSlack = 0.3f;
    private const int SlackDivisorPerRound = 3;

    private readonly SnippetBatch batch;
    private readonly ClusterSplitter splitter;

    // The electrode that is being clustered, and its noise in µV².
    private int channel;
    private float noiseVariance;

    /// <summary>Allocates room to cluster up to <paramref name="capacity"/> snippets at a time.</summary>
    public Clustering(int capacity)
    {
        batch = new SnippetBatch(capacity);
        splitter = new ClusterSplitter(batch, capacity);
    }

    /// <summary>Clusters the snippets of a pool, and returns the mean of each cluster.</summary>
    /// <param name="pool">The snippets. The pool is left empty.</param>
    /// <param name="channel">The electrode that they were detected on.</param>
    /// <param name="noiseUv">The SD of that electrode's noise.</param>
    /// <param name="minSpikes">Clusters with fewer snippets than this are dropped.</param>
    public List<Template> FindTemplates(SnippetPool pool, int channel, float noiseUv, int minSpikes)
    {
        this.channel = channel;
        noiseVariance = noiseUv * noiseUv;
        batch.TakeFrom(pool);

        var templates = new List<Template>();
        int[] allSnippets = [.. Enumerable.Range(0, batch.Count)];
        SplitRecursively(allSnippets, templates);

        for (var round = 0; round < Rounds; round++)
        {
            var clusters = AssignSnippets(templates, Slack(round));
            var minSize = round < EarlyRounds ? MinEarlyClusterSize : minSpikes;
            clusters.RemoveAll(members => members.Count < minSize);
            templates = MergeAlike(clusters);
        }

        return templates;
    }

    /// <summary>
    /// The share of a template's energy that a snippet may leave unexplained, beyond the noise. Only the last round is
    /// strict, since a mean that overlapping spikes have spoilt explains nothing at first.
    /// </summary>
    private static float Slack(int round)
    {
        if (round == Rounds - 1)
            return 0;
        return FirstSlack / (1 + (SlackDivisorPerRound * round));
    }

    /// <summary>Adds a template for a group of snippets or, if it has distinct parts, for each of those.</summary>
    private void SplitRecursively(int[] members, List<Template> templates)
    {
        if (members.Length < MinEarlyClusterSize)
            return;

        var mean = batch.Mean(members);
        if (members.Length >= 2 * MinEarlyClusterSize)
        {
            var cut = splitter.SortAndCut(members, mean);
            var lower = members[..cut];
            var upper = members[cut..];
            var lowerMean = batch.Mean(lower);
            var upperMean = batch.Mean(upper);
            var distance = WaveformComparison.Distance(lowerMean, lower.Length, upperMean, upper.Length, noiseVariance);
            if (distance > SplitDistance)
            {
                SplitRecursively(lower, templates);
                SplitRecursively(upper, templates);
                return;
            }
        }

        templates.Add(new Template(channel, mean, members.Length));
    }

    /// <summary>For each template, the numbers of the snippets that it fits best, and well enough.</summary>
    private List<List<int>> AssignSnippets(List<Template> templates, float slack)
    {
        var clusters = templates.ConvertAll(_ => new List<int>());
        if (templates.Count == 0)
            return clusters;

        for (var snippet = 0; snippet < batch.Count; snippet++)
        {
            var (bestIndex, bestCost) = BestTemplate(batch[snippet], templates);
            var templateEnergy = templates[bestIndex].Energy;
            var residualEnergy = batch.Energy(snippet) + bestCost - (slack * templateEnergy);
            if (WaveformComparison.IsNoise(residualEnergy, batch.SnippetLength, templateEnergy, noiseVariance))
                clusters[bestIndex].Add(snippet);
        }

        return clusters;
    }

    private (int Index, float Cost) BestTemplate(ReadOnlySpan<float> snippet, List<Template> templates)
    {
        var bestIndex = 0;
        var bestCost = float.MaxValue;
        for (var i = 0; i < templates.Count; i++)
        {
            var dotProduct = TensorPrimitives.Dot(snippet, templates[i].Values);
            var fit = WaveformComparison.FitScale(dotProduct, templates[i].Energy, noiseVariance);
            if (fit.Cost < bestCost)
            {
                bestIndex = i;
                bestCost = fit.Cost;
            }
        }

        return (bestIndex, bestCost);
    }

    /// <summary>Merges clusters, closest first, until all are distinct, and returns their templates.</summary>
    private List<Template> MergeAlike(List<List<int>> clusters)
    {
        while (true)
        {
            var templates = clusters.ConvertAll(TemplateOf);
            if (FindClosestAlike(templates, clusters) is not { } pair)
                return templates;

            clusters[pair.First].AddRange(clusters[pair.Second]);
            clusters.RemoveAt(pair.Second);
        }
    }

    /// <summary>The indices of the two closest clusters, or null if even those are different cells.</summary>
    private (int First, int Second)? FindClosestAlike(List<Template> templates, List<List<int>> clusters)
    {
        (int First, int Second)? closest = null;
        var leastDistance = WaveformComparison.DistinctDistance;
        for (var first = 0; first < templates.Count; first++)
        {
            for (var second = first + 1; second < templates.Count; second++)
            {
                var distance = WaveformComparison.Distance(
                    templates[first].Values,
                    clusters[first].Count,
                    templates[second].Values,
                    clusters[second].Count,
                    noiseVariance
                );
                if (distance < leastDistance)
                {
                    leastDistance = distance;
                    closest = (first, second);
                }
            }
        }

        return closest;
    }

    private Template TemplateOf(List<int> members)
    {
        var mean = batch.Mean(CollectionsMarshal.AsSpan(members));
        return new Template(channel, mean, members.Count);
    }
}
