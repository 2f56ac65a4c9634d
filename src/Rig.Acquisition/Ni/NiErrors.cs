using System.Text;
using Rig.Core;

namespace Rig.Acquisition.Ni;

/// <summary>Turns the driver's status codes into what happened and what to do.</summary>
internal static class NiErrors
{
    public const int ReadTimedOut = -200284;

    public static void Check(int status, string device)
    {
        if (status >= 0)
            return;
        var text = new byte[2048];
        var detail =
            Daqmx.DAQmxGetExtendedErrorInfo(text, (uint)text.Length) < 0 ? "" : Decode(text).ReplaceLineEndings(" ");
        throw new DeviceException($"{Explain(status, device)} (NI-DAQmx {status}: {detail.Trim()})");
    }

    public static string Decode(ReadOnlySpan<byte> text) =>
        Encoding.UTF8.GetString(text.IndexOf((byte)0) is >= 0 and var end ? text[..end] : text);

    private static string Explain(int status, string device) =>
        status switch
        {
            -200279 or -200361 or -200010 or -200019 or -200714 =>
                $"The input of {device} overran: samples came faster than they were read. Close other programs, or lower sample_rate_hz.",
            -200290 or -200621 or -200016 or -200018 =>
                $"The output of {device} underflowed: it ran out of samples. Raise lead_ms, and close other programs.",
            -200045 or -200324 or -201003 or -88705 or -88708 or -88709 or -88710 or -50405 =>
                $"{device} is unplugged or has lost power. Check its cable and supply, and turn off USB power saving.",
            -200220 => $"There is no NI board named {device}. Set device to a name that `rig devices` lists.",
            -200170 => $"{device} has no such channel or line. Compare the rig file with what `rig devices` lists.",
            -89120 => $"{device} has no such terminal. Set start_trigger to one that it has, such as PFI0.",
            -50103 or -200022 or -89137 =>
                $"{device} is reserved by another program. Close that program, and any test panel of NI MAX.",
            -209857 => $"{device} has no single-point mode. Use a PCIe or PXIe board, or remove single_point.",
            -200561 => $"An output of {device} was asked for more than its range_v. Narrow the output's limits.",
            -200077 =>
                $"{device} cannot take one of its settings. Compare the rate, ranges and terminals with its specifications.",
            _ => $"{device} has failed. Run its self-test in NI MAX.",
        };
}
