using System.Text.Json;
using Rig.Core;

namespace Rig.Devices;

/// <summary>All the equipment of an open rig.</summary>
/// <remarks>
/// Each device has a lock, so a driver never has to be safe for several threads. Whatever a driver throws comes out as
/// a <see cref="DeviceException"/> that names the device. A driver may also hang, so making the devices safe is done
/// on other threads, and is waited for only briefly.
/// </remarks>
public sealed class EquipmentRack : IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private readonly List<OpenDevice> devices = [];
    private readonly Action<string> tell;
    private bool isDisposed;

    private EquipmentRack(Action<string> tell) => this.tell = tell;

    /// <summary>The rack of a rig that has no equipment.</summary>
    public static EquipmentRack Empty => new(tell: _ => { });

    /// <summary>What is in the rack, in the order of the rig file.</summary>
    public IReadOnlyList<EquipmentEntry> Entries => devices.ConvertAll(device => device.Entry);

    /// <summary>
    /// Takes each failure of a device, and returns true if it has told the operator. An open rig sets it, since it
    /// cannot go on without its equipment.
    /// </summary>
    public Func<DeviceException, bool>? ReportFailure { get; set; }

    /// <summary>Opens every device. If one fails, those before it are closed again.</summary>
    /// <param name="entries">The rig file's equipment.</param>
    /// <param name="tell">Takes warnings for the operator, now or later, from any thread.</param>
    /// <param name="cancel">Set if the operator gives up waiting.</param>
    /// <exception cref="DeviceException">A device cannot be reached.</exception>
    public static EquipmentRack Open(IEnumerable<EquipmentEntry> entries, Action<string> tell, CancellationToken cancel)
    {
        var rack = new EquipmentRack(tell);
        try
        {
            foreach (var entry in entries)
            {
                var device = CallDriver(entry, () => entry.Settings.Open(tell, cancel));
                rack.devices.Add(new OpenDevice(entry, device));
            }
            return rack;
        }
        catch
        {
            rack.Dispose();
            throw;
        }
    }

    /// <summary>Does something with a device, once nothing else is using it.</summary>
    /// <exception cref="DeviceException">The device failed.</exception>
    public TResult Use<TResult>(EquipmentEntry entry, Func<IEquipment, TResult> action)
    {
        try
        {
            return UseAlone(devices.First(device => device.Entry.Name == entry.Name), action);
        }
        catch (DeviceException error) when (error.InnerException is not ArgumentException)
        {
            // A device that refuses an argument is working, and the mistake is the protocol's.
            ReportFailure?.Invoke(error);
            throw;
        }
    }

    /// <summary>A device's <see cref="IEquipment.State"/>, as JSON.</summary>
    /// <exception cref="DeviceException">The device failed.</exception>
    public string StateJsonOf(EquipmentEntry entry) =>
        Use(entry, device => JsonSerializer.Serialize(device.State, Json.Compact));

    /// <summary>Makes every device safe. The operator is told of any that fails or does not answer.</summary>
    /// <returns>The state afterwards of each device that did answer, as JSON, by its name.</returns>
    public IReadOnlyDictionary<string, string> MakeSafe() => WithEachDevice("made safe", device =>
        {
            device.MakeSafe();
            return JsonSerializer.Serialize(device.State, Json.Compact);
        });

    /// <summary>Makes every device safe, and closes it.</summary>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;

        WithEachDevice("made safe and closed", device =>
        {
            using (device)
                device.MakeSafe();
            return "";
        });
    }

    private static TResult UseAlone<TResult>(OpenDevice open, Func<IEquipment, TResult> action)
    {
        lock (open.Gate)
            return CallDriver(open.Entry, () => action(open.Device));
    }

    private static T CallDriver<T>(EquipmentEntry entry, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error) when (error is not (OperationCanceledException or InputException))
        {
            throw new DeviceException($"Equipment '{entry.Name}' failed: {error.Message}", error);
        }
    }

    /// <summary>Works on all devices at once, so that one that hangs does not hold up the others.</summary>
    private Dictionary<string, string> WithEachDevice(string aim, Func<IEquipment, string> action)
    {
        var calls = devices.ConvertAll(device =>
            Task.Factory.StartNew(
                () => UseAlone(device, action),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
        );
        Task.WaitAny([Task.WhenAll(calls)], LongestWait);

        var results = new Dictionary<string, string>();
        foreach (var (device, call) in devices.Zip(calls))
        {
            if (call.IsCompletedSuccessfully)
            {
                results[device.Entry.Name] = call.Result;
                continue;
            }
            var cause = call.Exception?.GetBaseException().Message ?? $"no answer in {LongestWait.TotalSeconds} s";
            var warning = $"Equipment '{device.Entry.Name}' could not be {aim} ({cause}). Check it by hand.";
            var wasTold = ReportFailure?.Invoke(new DeviceException(warning)) ?? false;
            if (!wasTold)
                tell(warning);
        }
        return results;
    }

    /// <summary>A device, with the lock that is held while it is used.</summary>
    private sealed record OpenDevice(EquipmentEntry Entry, IEquipment Device)
    {
        public Lock Gate { get; } = new();
    }
}
