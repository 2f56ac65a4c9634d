using Rig.Experiments;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>Creates the recording of a run that the console is about to start.</summary>
/// <param name="folder">Where to put it. The folder does not exist yet.</param>
/// <param name="what">The protocol, plan or script that will run.</param>
/// <param name="planPath">The file of a plan, for the recording to keep a copy of. Null for anything else.</param>
/// <param name="seed">The run's seed, from which its shuffles and noise seeds follow.</param>
/// <param name="specimen">The animal, preparation and cell, as the operator has labelled them.</param>
/// <returns>The open recording. The console disposes of it when the run is over.</returns>
public delegate RecordingWriter StartRecording(
    string folder,
    Protocol what,
    string? planPath,
    long seed,
    Specimen specimen
);
