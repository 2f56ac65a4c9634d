using Microsoft.Playwright;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Operator;

public class ConsoleDayTests
{
    private const string Chromium = "/usr/bin/chromium";
    private const string Markup = "<img src=x onerror=\"document.title='hit'\"> it's \"5 µM\" & <b>more</b>";

    [Fact]
    [Long]
    public async Task ADayAtTheRig()
    {
        Assert.SkipUnless(File.Exists(Chromium), $"{Chromium} is not installed.");
        using var rig = new ServedRig(folder => SmallPatchRig.Write(folder));
        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Chromium });
        var context = await browser.NewContextAsync();
        context.SetDefaultTimeout(120_000);
        var problems = new List<string>();
        context.WebError += (_, error) => problems.Add(error.Error);
        context.Request += (_, request) =>
            problems.AddRange(request.Url.StartsWith($"{rig.Address}", StringComparison.Ordinal) ? [] : [request.Url]);
        var page = await context.NewPageAsync();
        await page.GotoAsync($"{rig.Address}");
        Task Shows(string selector, string text) =>
            page.Locator(selector).Filter(new() { HasTextString = text }).First.WaitForAsync();
        async Task Enter(string selector, string text)
        {
            await page.FillAsync(selector, text);
            await page.PressAsync(selector, "Enter");
        }

        await Enter("#label-cell", "c1 <i>");
        await page.SelectOptionAsync("#protocol", "centre-split-field");
        await page.FillAsync("#p-error_um", "-1");
        await Shows("#parameters .bad", "0.3");
        await page.FillAsync("#p-error_um", "15");
        await page.ClickAsync("#view");
        await Shows("#status", "VIEW ONLY · not saving");
        await Shows("#journal", "centre-split-field: finished, not saved");
        var centre = (await rig.Get("state"))["centre"]!;
        Assert.NotEqual(0, (double)centre["x"]!);

        await page.SelectOptionAsync("#protocol", "expanding-spots");
        await page.FillAsync("#p-repeats", "50");
        await page.ClickAsync("#enqueue");
        await Shows("#queue", "expanding-spots");
        await page.SelectOptionAsync("#protocol", "health-check");
        await page.FillAsync("#p-duration_s", "1");
        await page.ClickAsync("#enqueue");
        await page.Locator("#queue li", new() { HasTextString = "health-check" }).GetByLabel("Earlier").ClickAsync();
        await Shows("#queue li:first-child", "health-check");
        await page.ClickAsync("#run-queue");
        await Shows("#running-text", "trial 2");
        await Enter("#note", Markup);
        await Shows("#journal", Markup);

        await page.ReloadAsync();
        await Shows("#status", "RECORDING");
        await Shows("#journal", Markup);
        await page.Locator("#figures img").First.WaitForAsync();
        await page.Keyboard.PressAsync("Escape");
        await Shows("#journal", "expanding-spots: stopped and saved");

        var report = await page.RunAndWaitForPopupAsync(() => page.Locator("#journal a").First.ClickAsync());
        await report.Locator("p.note", new() { HasTextString = Markup }).WaitForAsync();
        Assert.Equal(
            0,
            await report.Locator("b, i, img[src=x]").CountAsync() + await page.Locator("b, i, img[src=x]").CountAsync()
        );
        Assert.Empty(problems);

        var recordings = rig.RunFolders.Select(Recording.Open).ToList();
        Assert.Equal([RunOutcome.Finished, RunOutcome.Stopped], recordings.Select(recording => recording.End!.Outcome));
        Assert.All(recordings, recording => Assert.Equal("c1 <i>", recording.Metadata.Specimen.Cell));
        Assert.Empty(recordings[1].All<SampleGap>());
        Assert.Equal((double)centre["x"]!, recordings[1].All<EpochQueued>().First().Scene.Layers[0].XUm.At(0), 0.01);
    }
}
