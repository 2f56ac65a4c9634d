using System.Text.RegularExpressions;
using BitMiracle.LibTiff.Classic;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>Reads a grey or RGB TIFF as an image, and one of several pages as a movie.</summary>
/// <remarks>
/// Pages are decoded one at a time, so a long movie is never in memory as a whole. Thumbnails are skipped. Files from
/// ImageJ whose pages are not simply the movie's frames are refused.
/// </remarks>
internal sealed partial class TiffReader(Tiff tiff, string path, ImageEncoding encoding)
{
    // The library counts pages in 16 bits.
    private const int MaxPages = 32_000;
    private const long MaxPixels = 1L << 32;

    static TiffReader() => Tiff.SetErrorHandler(new SilentErrorHandler());

    /// <summary>Reads every full-size page of a file.</summary>
    public static LinearImage Read(string path, ImageEncoding encoding)
    {
        using var stream = InputFile.Open(path);
        try
        {
            using var tiff = Tiff.ClientOpen(path, "r", stream, new BoundedSeekStream()) ?? throw Damaged(path);
            var frames = new TiffReader(tiff, path, encoding).ReadFrames();
            return FrameCollector.Collect(Path.GetFileName(path), frames);
        }
        catch (Exception error) when (error is not (InputException or IOException))
        {
            // On a damaged file, the library throws whatever its indexing happens to raise.
            throw Damaged(path, error);
        }
    }

    /// <summary>The exception to throw for a file that cannot be decoded.</summary>
    public static InputException Damaged(string path, Exception? inner = null) =>
        new(path, "this is not a TIFF image, or it is damaged or cut short", inner);

    /// <summary>Matches ImageJ's description of a file with more than one channel.</summary>
    [GeneratedRegex(@"^ImageJ=.*\nchannels=(?!1\n)", RegexOptions.Singleline)]
    private static partial Regex ImageJChannels();

    /// <summary>Matches ImageJ's description of a file with more than one image.</summary>
    [GeneratedRegex(@"^ImageJ=.*\nimages=(?!1\n)", RegexOptions.Singleline)]
    private static partial Regex ImageJStack();

    private IEnumerable<DecodedFrame> ReadFrames()
    {
        var description = tiff.GetField(TiffTag.IMAGEDESCRIPTION)?[0].ToString() ?? "";
        if (ImageJChannels().IsMatch(description))
        {
            throw new InputException(
                path,
                "its pages are ImageJ channels, not frames; convert it to RGB or to one channel"
            );
        }

        DecodedFrame? firstFrame = null;
        var frameCount = 0;
        var pixelCount = 0L;
        foreach (var pageNumber in VisitPages())
        {
            RequireWithinLimits(pageNumber, pixelCount);
            var page = new TiffPage(tiff, path, encoding);
            if (page.IsThumbnail)
                continue;

            var frame = page.Decode();
            firstFrame ??= frame;
            RequireSameSize(frame, firstFrame.Value, pageNumber);
            frameCount++;
            pixelCount += frame.Pixels.Length;
            yield return frame;
        }

        if (frameCount == 0)
            throw new InputException(path, "it holds only a thumbnail");
        if (frameCount == 1 && ImageJStack().IsMatch(description))
            throw new InputException(path, "this ImageJ stack lists only its first page; save the movie as .npy");
    }

    /// <summary>Makes each page in turn the library's current one, and gives its number, counted from 1.</summary>
    private IEnumerable<int> VisitPages()
    {
        var pageNumber = 1;
        yield return pageNumber;

        while (!tiff.LastDirectory())
        {
            var wasRead = tiff.ReadDirectory();
            if (!wasRead)
                throw Damaged(path);

            pageNumber++;
            yield return pageNumber;
        }
    }

    private void RequireWithinLimits(int pageNumber, long pixelsSoFar)
    {
        if (pageNumber > MaxPages || pixelsSoFar > MaxPixels)
        {
            throw new InputException(
                path,
                $"the limit for a TIFF is {MaxPages:N0} pages and {MaxPixels:N0} pixels; save the movie as .npy"
            );
        }
    }

    private void RequireSameSize(DecodedFrame frame, DecodedFrame firstFrame, int pageNumber)
    {
        if (frame.Width != firstFrame.Width || frame.Height != firstFrame.Height)
        {
            throw new InputException(
                path,
                $"page {pageNumber} differs in size from the first; a movie's frames must have one size"
            );
        }
    }

    /// <summary>
    /// Stops seeks at the end of the file. A damaged offset then reads as a file that is cut short, where otherwise the
    /// system would refuse the seek.
    /// </summary>
    private sealed class BoundedSeekStream : TiffStream
    {
        public override long Seek(object clientData, long offset, SeekOrigin origin)
        {
            if (origin != SeekOrigin.Begin)
                return base.Seek(clientData, offset, origin);

            // As an unsigned number, a negative offset is beyond the end too.
            var boundedOffset = (long)Math.Min((ulong)offset, (ulong)Size(clientData));
            return base.Seek(clientData, boundedOffset, origin);
        }
    }

    /// <summary>Replaces the library's handler, which prints a warning for each private tag of a camera.</summary>
    private sealed class SilentErrorHandler : TiffErrorHandler
    {
        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }

        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}
