using Rig.Core;

namespace Rig.Acquisition.Ni;

/// <summary>Turns NI-DAQmx's status codes into messages that say what happened and what to do.</summary>
internal static class NiErrors
{
    /// <summary>The room for NI-DAQmx's own description of an error.</summary>
    private const int MaxDetailBytes = 2048;

    /// <summary>Checks the status of the call just made. Success and warnings pass, and allocate nothing.</summary>
    /// <param name="status">What the NI-DAQmx function returned.</param>
    /// <param name="device">The board's name, for the message.</param>
    /// <exception cref="DeviceException">The status is negative, which means an error.</exception>
    public static void Check(int status, string device)
    {
        if (status >= 0)
            return;

        var explanation = Explain((NiStatus)status, device);
        throw new DeviceException($"{explanation} (NI-DAQmx {status}: {ReadLastErrorDetail()})");
    }

    /// <summary>Returns NI-DAQmx's own description of the last error, on one line; empty if it has none.</summary>
    private static string ReadLastErrorDetail()
    {
        var text = new byte[MaxDetailBytes];
        var status = Daqmx.DAQmxGetExtendedErrorInfo(text, (uint)text.Length);
        if (status < 0)
            return "";
        return Daqmx.DecodeText(text).ReplaceLineEndings(" ").Trim();
    }

    private static string Explain(NiStatus status, string device)
    {
        switch (status)
        {
            case NiStatus.SamplesNoLongerAvailable:
            case NiStatus.InputFifoOverflow:
            case NiStatus.InputFifoOverflow2:
            case NiStatus.AdcOverrun:
            case NiStatus.CannotTransferFastEnough:
                return $"The input of {device} overran: samples came faster than they were read. "
                    + "Close other programs, or lower sample_rate_hz.";

            case NiStatus.StoppedToPreventRegeneration:
            case NiStatus.OutputFifoUnderflow:
            case NiStatus.OutputFifoUnderflow2:
            case NiStatus.DacUnderflow:
                return $"The output of {device} underflowed: it ran out of samples. "
                    + "Raise lead_ms, and close other programs.";

            case NiStatus.DeviceRemoved:
            case NiStatus.DeviceAbsent:
            case NiStatus.DeviceCannotBeAccessed:
            case NiStatus.RoutingDeviceNotFound:
            case NiStatus.RoutingResourceNotInPool:
            case NiStatus.RoutingAborted:
            case NiStatus.RoutingAborting:
            case NiStatus.TransferAborted:
                return $"{device} is unplugged or has lost power. "
                    + "Check its cable and supply, and turn off USB power saving.";

            case NiStatus.InvalidDeviceId:
                return $"There is no NI board named {device}. Set device to a name that `rig devices` lists.";

            case NiStatus.PhysicalChannelDoesNotExist:
                return $"{device} has no such channel or line. Compare the rig file with what `rig devices` lists.";

            case NiStatus.InvalidSourceTerminal:
                return $"{device} has no such terminal. Set start_trigger to one that it has, such as PFI0.";

            case NiStatus.ResourceReserved:
            case NiStatus.ResourceAlreadyReserved:
            case NiStatus.RouteInUse:
                return $"{device} is reserved by another program. Close that program, and any test panel of NI MAX.";

            case NiStatus.SinglePointNotSupported:
                return $"{device} has no single-point mode. Use a PCIe or PXIe board, or remove single_point.";

            case NiStatus.InvalidAnalogOutputValue:
                return $"An output of {device} was asked for more than its range_v. Narrow the output's limits.";

            case NiStatus.InvalidAttributeValue:
                return $"{device} cannot take one of its settings. "
                    + "Compare the rate, ranges and terminals with its specifications.";

            default:
                return $"{device} has failed. Run its self-test in NI MAX.";
        }
    }
}
