using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>Reads image and movie files as grey, linear light.</summary>
/// <remarks>
/// The file's extension decides its format: van Hateren (<c>.iml</c> and <c>.imc</c>), PNG, JPEG, TIFF or NumPy
/// (<c>.npy</c>). Colour becomes grey as 30% red, 59% green and 11% blue, after any sRGB encoding has been undone.
/// </remarks>
public static class ImageFiles
{
    private const int MaxSidePixels = 8192;
    private static readonly string[] Extensions = [".iml", ".imc", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".npy"];

    private static readonly string[] UnreadExtensions =
    [
        ".bmp",
        ".gif",
        ".pgm",
        ".ppm",
        ".webp",
        ".exr",
        ".heic",
        ".jp2",
    ];

    private static string ExtensionList => string.Join(", ", Extensions);

    /// <summary>The image files in a folder, in order of name.</summary>
    /// <param name="path">A folder, whose subfolders are not searched. Any other path is listed as it is.</param>
    /// <exception cref="InputException">The folder holds no images.</exception>
    public static IReadOnlyList<string> List(string path)
    {
        if (!Directory.Exists(path))
            return [path];

        var files = Directory.EnumerateFiles(path).Where(IsImageFile).Order(StringComparer.Ordinal).ToList();
        if (files.Count == 0)
            throw new InputException(path, $"the folder holds no images ({ExtensionList})");
        return files;
    }

    /// <summary>The names of the pictures in a folder that <see cref="List"/> leaves out for their format.</summary>
    /// <param name="path">A folder. Any other path has none.</param>
    public static IReadOnlyList<string> ListUnreadable(string path)
    {
        var files = Directory.Exists(path) ? Directory.EnumerateFiles(path) : [];
        var pictures = files.Where(file => InputFile.HasExtension(file, UnreadExtensions) && !IsHidden(file));
        return [.. pictures.Select(file => Path.GetFileName(file)).Order(StringComparer.Ordinal)];
    }

    /// <summary>Reads an image, or a movie from several pages, frames or files.</summary>
    /// <param name="path">The file, with at most 8,192 pixels a side; or a folder with a file for each frame.</param>
    /// <param name="encoding">How its numbers relate to light. Van Hateren images are always read as linear.</param>
    /// <exception cref="InputException">The file is damaged, or does not give a light for every pixel.</exception>
    public static LinearImage Read(string path, ImageEncoding encoding = ImageEncoding.ByFormat)
    {
        if (Directory.Exists(path))
            return FrameCollector.Collect(
                Path.GetFileName(Path.TrimEndingDirectorySeparator(path)),
                FramesIn(path, encoding)
            );

        var extension = Path.GetExtension(path).ToLowerInvariant();
        var image = extension switch
        {
            ".iml" or ".imc" => VanHaterenReader.Read(path),
            ".png" or ".jpg" or ".jpeg" => PngJpegReader.Read(path, encoding),
            ".tif" or ".tiff" => TiffReader.Read(path, encoding),
            ".npy" => NpyImageReader.Read(path, isSrgb: encoding == ImageEncoding.Srgb, mayBeColour: true),
            _ => throw new InputException(
                path,
                $"'{extension}' is not an image format that Rig reads ({ExtensionList})"
            ),
        };

        if (!double.IsFinite(image.Statistics.Mean))
            throw new InputException(path, "some pixels are NaN or infinite");
        return image;
    }

    /// <summary>
    /// Reads back what <see cref="LinearImage.Save"/> wrote. Unlike <see cref="Read"/>, this never mistakes a movie
    /// three or four pixels wide for a colour image.
    /// </summary>
    /// <param name="path">The <c>.npy</c> file.</param>
    public static LinearImage ReadSaved(string path) => NpyImageReader.Read(path, isSrgb: false, mayBeColour: false);

    /// <summary>Refuses an empty or oversized image, before any memory is allocated for it.</summary>
    internal static void RequireSize(string path, long width, long height)
    {
        if (width is < 1 or > MaxSidePixels || height is < 1 or > MaxSidePixels)
        {
            throw new InputException(
                path,
                $"the image is {width} × {height} pixels; each side must be from 1 to {MaxSidePixels}"
            );
        }
    }

    private static IEnumerable<DecodedFrame> FramesIn(string folder, ImageEncoding encoding)
    {
        if (ListUnreadable(folder) is [var unread, ..])
            throw new InputException(folder, $"{unread} is not in a format that Rig reads ({ExtensionList})");

        // Shorter names come first, so that frame9 is before frame10.
        LinearImage? first = null;
        foreach (var file in List(folder).OrderBy(file => file.Length))
        {
            var image = Read(file, encoding);
            first ??= image;
            if (image.Frames > 1 || (image.Width, image.Height) != (first.Width, first.Height))
                throw new InputException(
                    file,
                    $"each file of a movie must be one frame of {first.Width} × {first.Height} pixels"
                );
            yield return new DecodedFrame(image.Width, image.Height, image.Frame().ToArray());
        }
    }

    private static bool IsImageFile(string path) => InputFile.HasExtension(path, Extensions) && !IsHidden(path);

    // Hidden files are left out, since macOS leaves a "._" twin beside each file that it copies.
    private static bool IsHidden(string path) => Path.GetFileName(path).StartsWith('.');
}
