namespace Rig.Core.Plugins;

/// <summary>The kinds of thing that Rig finds by name, whether they come with it or from a plug-in.</summary>
public enum ComponentKind
{
    /// <summary>Something to run. Plans, the command line and the console name it.</summary>
    Protocol,

    /// <summary>A driver that delivers samples. It is the <c>kind</c> of a rig file's <c>[acquisition]</c>.</summary>
    Source,

    /// <summary>A driver for any other device. It is the <c>kind</c> of an <c>[[equipment]]</c> table.</summary>
    Equipment,

    /// <summary>An analysis of any protocol's trials. It is the <c>kind</c> of an <c>[[analysis]]</c> table.</summary>
    Analysis,

    /// <summary>A writer of a file format. It is the <c>--format</c> of <c>rig export</c>.</summary>
    Exporter,
}
