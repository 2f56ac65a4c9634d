// Images flashed through a round window
[Parameter("A folder of images; synthetic ones if left out.", IsPath = true)]
string? Images = null;

[Parameter("How many to show, at most.", 1, 10_000)]
int Count = 5;

[Parameter("Size of an image's pixel on the retina.", 1, 100)]
double UmPerPx = 6.6;

// Each image is read only when its turn comes near.
var images = Images is null
    ? Enumerable.Range(0, Count).Select(i => DeadLeaves.Make(i, rig.Random))
    : ImageFiles.List(Images).Take(Count).Select(file => ImageFiles.Read(file));

// A list of stimuli is shown without gaps. The recording keeps a copy of each image.
await rig.Present(images.Select(Flash));

Stimulus Flash(LinearImage image)
{
    var picture = new Picture(image, UmPerPx).Within(diameterUm: 800);
    return picture.For(200.Ms()).Labelled("image", image.Name) with { Tail = 400.Ms() };
}
