using Microsoft.Playwright;

namespace Rig.Tests.Operator;

/// <summary>The page's controls for cells and faults, in a real browser.</summary>
public class ConsoleCellPageTests
{
    private const string Chromium = "/usr/bin/chromium";

    [Fact]
    [Long]
    public async Task Page_StartsCorrectsAndGoesBackToCells_UndoesAndReconnects()
    {
        Assert.SkipUnless(File.Exists(Chromium), $"{Chromium} is not installed.");
        using var rig = new ServedRig(lab =>
            SmallPatchRig.Write(lab, "voltage-clamp", simulation: new VirtualCables(lab).Setting, umPerPx: 12)
        );
        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Chromium });
        var page = await browser.NewPageAsync();
        page.SetDefaultTimeout(60_000);
        var errors = new List<string>();
        page.PageError += (_, error) => errors.Add(error);
        await page.GotoAsync($"{rig.Address}");
        Task Shows(string selector, string text) =>
            page.Locator(selector).Filter(new() { HasTextString = text }).First.WaitForAsync();

        await Shows("#amplifiers", "voltage-clamp, holding -60 mV");
        await rig.Label("cell", "<b>7");
        await rig.MoveCentre(30, 40);
        await page.Keyboard.PressAsync("n");
        await Shows("#journal", "Now on cell '<b>8'");

        await page.ClickAsync("#correct-label");
        await page.Locator("#cells button", new() { HasTextString = "Go back" }).ClickAsync();
        await Shows("#changes", "moved the centre: centre (30, 40) µm");
        await page.FillAsync("#correct-cell", "<i>c7");
        await page.PressAsync("#correct-cell", "Enter");
        await Shows("#known-heading", "<i>c7");
        await page.ClickAsync("#undo");
        await Shows("#changes .undone", "moved the centre");
        var state = await rig.Get("state");
        Assert.Equal(((1, "<i>c7"), (0.0, 0.0)), (state.Cell(), state.Centre()));

        var cables = new VirtualCables(rig.Folder);
        cables.Unplug("source");
        await Shows("#status", "DISCONNECTED");
        await page.ClickAsync("#reconnect");
        await Shows("#fault", "could not be reconnected");
        cables.PlugIn();
        await page.ClickAsync("#reconnect");
        await Shows("#status", "Idle");

        Assert.True(await page.Locator("#fault").IsHiddenAsync());
        Assert.Equal(0, await page.Locator("b, i").CountAsync());
        Assert.Empty(errors);
    }
}
