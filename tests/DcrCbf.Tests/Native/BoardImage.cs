using System.Diagnostics;
using System.Globalization;
using DcrCbf.Cli.Firmware;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Native;

/// <summary>A scenario's native build, compiled for this computer against ESP-IDF's real headers.</summary>
public sealed class BoardImage : IDisposable
{
    private const string Variable = "DCRCBF_ESP_IDF";

    /// <summary>Those of nanoFramework's own build for an ESP32.</summary>
    private static readonly string[] Warnings = ["-Wall", "-Wextra", "-Wshadow", "-Werror"];

    private static readonly string[] Includes =
    [
        .. "driver/twai esp_common esp_driver_gpio esp_driver_gptimer esp_hw_support esp_rom esp_system esp_timer"
            .Split(' ')
            .Concat("freertos/config freertos/config/xtensa freertos/FreeRTOS-Kernel freertos/esp_additions".Split(' '))
            .Concat("freertos/FreeRTOS-Kernel/portable/xtensa hal hal/esp32 hal/platform_port heap soc".Split(' '))
            .Concat("soc/esp32 xtensa xtensa/esp32".Split(' '))
            .Select(component => $"{component}/include"),
        "esp_rom/esp32",
        "freertos/config/include/freertos",
        "freertos/FreeRTOS-Kernel/portable/xtensa/include/freertos",
        "soc/esp32/register",
    ];

    private readonly ScratchFolder folder = new();
    private readonly Lazy<string> library;
    private readonly Lazy<string> program;

    public BoardImage()
        : this("") { }

    /// <param name="changes">To the usual scenario.</param>
    internal BoardImage(string changes)
    {
        Scenario = Examples.With($"board = {{ build = 'native', alive = 26 }}\n{changes}");
        library = new(BuildLibrary);
        program = new(() =>
            Compile("program", [Repo.Data("native/application.c"), Library, $"-I{Part("Esp32")}", $"-I{Part("Cycle")}"])
        );
    }

    internal Scenario Scenario { get; }

    /// <summary>The task, the port and the generated C, on the stand-in for ESP-IDF.</summary>
    public string Library => library.Value;

    /// <summary>The library with a main function in C.</summary>
    /// <param name="hash">In place of the scenario's.</param>
    /// <param name="brakePin">In place of the scenario's.</param>
    /// <param name="bitrate">In place of the scenario's.</param>
    public ProcessStartInfo Program(int? hash = null, int? brakePin = null, int? bitrate = null)
    {
        Dictionary<string, int> pins = Scenario.File.Board.Pins;
        int[] setup =
        [
            hash ?? Scenario.Firmware.NodeSettings.ConfigurationHash,
            bitrate ?? Scenario.File.Can.Bitrate,
            pins["can_tx"],
            pins["can_rx"],
            pins["emergency_stop"],
            brakePin ?? pins["brake_release"],
            pins["status_led"],
            pins["alive"],
        ];
        return new(program.Value, setup.Select(value => value.ToString(CultureInfo.InvariantCulture)));
    }

    public void Dispose() => folder.Dispose();

    private string Part(string path) => folder[NativeProject.Folder + path];

    private string BuildLibrary()
    {
        string idf = Environment.GetEnvironmentVariable(Variable);
        Skip.If(
            string.IsNullOrEmpty(idf) || !OperatingSystem.IsLinux(),
            $"It needs Linux, and ESP-IDF 5.5 in {Variable}."
        );
        NativeProject.Write(Scenario, folder.Path, force: false);
        return Compile(
            "board.so",
            [
                "-shared",
                "-fPIC",
                "-pthread",
                "-D__XTENSA__",
                $"-I{Repo.Data("native")}",
                $"-I{Part("Cycle")}",
                $"-I{Part("Esp32")}",
                .. Includes.Select(path => $"-isystem{Path.Combine(idf, "components", path)}"),
                $"-idirafter{Path.Combine(idf, "components/newlib/platform_include")}",
                Part("Cycle/dcrcbf_node.c"),
                .. Directory.GetFiles(Part("Esp32"), "*.c"),
                Repo.Data("native/esp_idf.c"),
            ]
        );
    }

    private string Compile(string name, string[] arguments)
    {
        Tool.Need(Toolchains.Gcc)
            .Require("not compiled", ["-std=gnu2x", "-O1", .. Warnings, .. arguments, "-o", folder[name]]);
        return folder[name];
    }
}
