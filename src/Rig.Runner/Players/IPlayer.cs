using Rig.Devices;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Running;

/// <summary>What an experiment runs on: an open rig, or a preview in which nothing is shown.</summary>
internal interface IPlayer
{
    /// <summary>The display's geometry and frame rate.</summary>
    Screen Screen { get; }

    /// <summary>The display's calibrations, and the filters in place at the start.</summary>
    LightPath Light { get; }

    /// <summary>The open rig; null in a preview.</summary>
    Pipeline? Pipeline { get; }

    /// <summary>The modes and holding values of the patch amplifiers.</summary>
    AmplifierBank Amplifiers { get; }

    /// <summary>The equipment that the rig file names.</summary>
    IReadOnlyList<EquipmentEntry> Equipment { get; }

    /// <summary>Gives the epoch its id, queues it for the recording, and then hands it to the stage.</summary>
    EpochProgress Queue(EpochQueued epoch, IReadOnlyDictionary<string, LinearImage> images);

    /// <summary>The epoch's next frames with their response; fewer if it has ended.</summary>
    Task<Trial> Take(EpochProgress epoch, int frames);

    /// <summary>Says that no more trials will be taken from an epoch.</summary>
    /// <param name="epoch">The epoch.</param>
    /// <param name="stop">Also cuts short what is left of it and of those before it.</param>
    void Release(EpochProgress epoch, bool stop);

    /// <summary>Runs long work without holding up the rig or counting as a hang.</summary>
    Task<T> Compute<T>(Func<CancellationToken, T> work);

    /// <summary>Adds a record to the recording's log.</summary>
    void Log(LogRecord record);
}
