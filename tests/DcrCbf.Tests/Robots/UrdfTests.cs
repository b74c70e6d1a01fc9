using System.Text;
using DcrCbf.Cli.Firmware;
using DcrCbf.IO;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Robots;

public sealed class UrdfTests : IDisposable
{
    private static readonly string Clean = File.ReadAllText(Repo.Excavator);
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("<mass value=\"1700\"/>", "<mass value=\"-1\"/>", "arm.urdf:15: link 'boom' has a negative mass")]
    [InlineData("lower=\"-0.7\"", "lower=\"2\"", "lower limit, 2, above its upper limit")]
    [InlineData("<child link=\"stick\"/>", "<child link=\"stik\"/>", "missing link 'stik'. Did you mean 'stick'?")]
    [InlineData("<child link=\"stick\"/>", "<child link=\"house\"/>", "closes a loop")]
    [InlineData("<parent link=\"undercarriage\"/>", "<parent link=\"bucket\"/>", "form a loop")]
    [InlineData("value=\"1700\"", "value=\"${boom_mass}\"", "xacro arm.urdf -o")]
    [InlineData("<link name=\"undercarriage\"/>", "<xacro:include filename=\"a\"/>", "unexpanded xacro")]
    [InlineData("value=\"1700\"", "value=\"1,700\"", "decimal comma or a thousands separator")]
    [InlineData("value=\"1700\"", "value=\"NaN\"", "not a finite number")]
    [InlineData("</robot>", "", "not well-formed")]
    public void AnImpossibleFileIsRefusedWithItsCause(string find, string replace, string cause) =>
        Model(Changed(find, replace)).Refuses(cause);

    [Fact]
    public void ASingularMassMatrixIsRefused()
    {
        const string Opening = "<link name=\"bucket\">";
        int start = Clean.IndexOf(Opening, StringComparison.Ordinal) + Opening.Length;
        int end = Clean.IndexOf("</link>", start, StringComparison.Ordinal);
        Model(Clean[..start] + Clean[end..]).Refuses("singular", "'bucket'");
    }

    [Theory]
    [InlineData("value=\"1700\"", "value=\"0.03\"", "link 'boom' weighs 0.03 kg")]
    [InlineData(
        "ixx=\"260\" ixy=\"0\" ixz=\"0\" iyy=\"5000\" iyz=\"0\" izz=\"4850\"",
        "ixx=\"0\" iyy=\"0\" izz=\"0\"",
        "link 'boom' has a zero inertia"
    )]
    [InlineData(
        "effort=\"520000\"",
        "effort=\"1000\"",
        "joint 'boom' has an effort of 1000 N·m, which cannot hold the arm up"
    )]
    [InlineData("lower=\"-0.7\" upper=\"1.05\"", "lower=\"-40\" upper=\"60\"", "look like degrees")]
    public void APlaceholderGetsAWarning(string find, string replace, string warning) =>
        Assert.Contains(warning, Model(Changed(find, replace)).Exits(0).Errors, StringComparison.Ordinal);

    [Fact]
    public void EntitiesAreNeverResolved()
    {
        var secret = new Uri(folder.Write("mass.txt", "1700"));
        string declared = Changed("<robot name", $"<!DOCTYPE robot [<!ENTITY mass SYSTEM \"{secret}\">]><robot name");
        string urdf = declared.Replace("\"1700\"", "\"&mass;\"", StringComparison.Ordinal);
        Model(urdf).Refuses("entities are never resolved");
    }

    [Fact]
    public void DeepAndLargeFilesAreRefused()
    {
        Model(string.Concat(Enumerable.Repeat("<a>", 100_000))).Refuses("nested deeper");
        Model(new string(' ', InputLimits.UrdfBytes + 1)).Refuses("larger than the limit");
    }

    [Fact]
    public void ResavedFilesGiveTheSameModel()
    {
        string expected = Model(Clean).Exits(0).Output;
        string accented = Changed("A generic", "À generic");
        byte[][] variants =
        [
            [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes("\r\n\r\n" + Clean.ReplaceLineEndings("\r\n"))],
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(accented)],
            Encoding.BigEndianUnicode.GetBytes(Clean),
            Encoding.Latin1.GetBytes(accented),
            Encoding.UTF8.GetBytes(Changed("2.7 0 0.5", "  2,7   +0 5E-1 ")),
        ];
        Assert.All(variants, bytes =>
        {
            File.WriteAllBytes(folder["saved.urdf"], bytes);
            Assert.Equal(expected, Tool.Run("model", folder["saved.urdf"], "--json").Exits(0).Output);
        });
    }

    [Fact]
    public void ModelTakesNegativeValuesInEitherSpelling()
    {
        JsonElement row = Repo.Rows(Repo.Data("excavator-dynamics.jsonl")).First();
        string position = string.Join(',', row.Numbers("q"));
        string velocity = string.Join(',', row.Numbers("v"));
        Assert.True(row.Numbers("v")[0] < 0);

        JsonElement model = Tool.Run("model", Repo.Excavator, $"--q={position}", "--v", velocity, "--json")
            .Exits(0)
            .Json;
        double bias = row.Numbers("coriolis")[1] + row.Numbers("gravity")[1];
        Assert.Equal(bias, model.GetProperty("simulator").Numbers("bias")[1], 1e-6);
        Assert.Equal(row.Matrix("mass")[1][3], model.GetProperty("firmware").Matrix("mass")[3][1], 0.01);
    }

    private static string Changed(string find, string replace)
    {
        Assert.Contains(find, Clean, StringComparison.Ordinal);
        return Clean.Replace(find, replace, StringComparison.Ordinal);
    }

    private Tool Model(string urdf) => Tool.Run("model", folder.Write("arm.urdf", urdf), "--json");
}
