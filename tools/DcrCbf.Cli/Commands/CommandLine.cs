using DcrCbf.Cli.Output;
using DcrCbf.Files;

namespace DcrCbf.Cli.Commands;

/// <summary>The commands, and the one place where errors become messages and exit codes.</summary>
internal static class CommandLine
{
    public const int Success = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    /// <summary>Whether the running command watches its cancellation token.</summary>
    public static bool StopsOnRequest { get; set; }

    public static int Run(string[] arguments, Terminal terminal, CancellationToken stop)
    {
        var app = new CommandApp();
        app.Configure(root => Configure(root, terminal));
        try
        {
            return app.Run(arguments.SelectMany(Spell), stop);
        }
        catch (Exception error) when (Complaint(error) is { } complaint)
        {
            terminal.Error(complaint);
            return BadInput;
        }
    }

    /// <summary>What to tell the user; null for an error that is not theirs.</summary>
    private static string? Complaint(Exception error) =>
        error switch
        {
            AggregateException { InnerException: { } inner } => Complaint(inner),
            CommandAppException => $"{error.Message} See 'dcrcbf --help'.",
            InputException or IOException or UnauthorizedAccessException => error.Message,
            _ => null,
        };

    /// <summary>
    /// The parser has no long option of one letter, and takes a value that starts with a minus sign for an option
    /// unless a blank comes first.
    /// </summary>
    private static string[] Spell(string argument) =>
        argument.Split('=', 2) switch
        {
            ["--q", ..] => Spell("--position" + argument["--q".Length..]),
            ["--v", ..] => Spell("--velocity" + argument["--v".Length..]),
            [['-', '-', ..] name, ['-', ..] negative] => [name, $" {negative}"],
            [['-', '-', ..] name, var value] => [name, value],
            [['-', >= '0' and <= '9' or '.', ..]] => [$" {argument}"],
            _ => [argument],
        };

    private static void Configure(IConfigurator root, Terminal terminal)
    {
        string version = typeof(CommandLine).Assembly.GetName().Version!.ToString(3);
        root.SetApplicationName("dcrcbf")
            .SetApplicationVersion(version)
            .UseStrictParsing()
            .PropagateExceptions()
            .ConfigureConsole(terminal.Console);

        void Describe(ICommandConfigurator command, string example, string description) =>
            command.WithData(terminal).WithDescription(description).WithExample(example.Split(' '));

        Describe(root.AddCommand<InitCommand>("init"), "init arm.urdf", "Writes a scenario for a robot file.");
        Describe(
            root.AddCommand<CompareCommand>("compare"),
            "compare",
            "Runs the standard, robust and DCR methods side by side."
        );
        Describe(
            root.AddCommand<SimulateCommand>("simulate"),
            "simulate arm.toml --out run",
            "Runs the firmware against the simulated machine."
        );
        Describe(
            root.AddCommand<CheckCommand>("check"),
            "check arm.toml",
            "Answers whether a configuration is safe to flash."
        );
        Describe(
            root.AddCommand<CampaignCommand>("campaign"),
            "campaign arm.toml --runs 1000 --seed 1",
            "Tries many random runs inside the envelope."
        );
        Describe(
            root.AddCommand<ParityCommand>("parity"),
            "parity arm.toml",
            "Holds the firmware against a double-precision reference, or against itself on nanoCLR or as C."
        );
        Describe(
            root.AddCommand<ModelCommand>("model"),
            "model arm.urdf --q=0,0.2,-1.6,-0.9",
            "Shows a robot's chain and dynamics as they were understood."
        );
        Describe(
            root.AddCommand<DbcCommand>("dbc"),
            "dbc arm.toml --out arm.dbc",
            "Writes the host protocol as a DBC file."
        );
        Describe(
            root.AddCommand<HilCommand>("hil"),
            "hil arm.toml --bus socketcan:can0",
            "Plays the machine, its drives and the host against a board."
        );
        Describe(
            root.AddCommand<NodeCommand>("node"),
            "node arm.toml --bus slcan:/dev/ttyACM0",
            "Runs the firmware's cycle here, in place of a board."
        );
        Describe(
            root.AddCommand<MonitorCommand>("monitor"),
            "monitor arm.toml --bus socketcan:can0",
            "Shows a node's telemetry in words."
        );
        Describe(
            root.AddCommand<ReplayCommand>("replay"),
            "replay arm.toml traffic.log",
            "Feeds a CAN log to the firmware and compares the torques."
        );
        Describe(
            root.AddCommand<IdentifyCommand>("identify"),
            "identify arm.toml traffic.log",
            "Fits rotors, friction, payload, lags and noise to a log of slow moves."
        );
        root.AddBranch("firmware", firmware =>
        {
            firmware.SetDescription("Generates, builds, flashes and measures the ESP32 image.");
            Describe(
                firmware.AddCommand<GenerateCommand>("generate"),
                "firmware generate arm.toml --out board",
                "Writes a complete nanoFramework solution."
            );
            Describe(
                firmware.AddCommand<BuildCommand>("build"),
                "firmware build arm.toml",
                "Checks a scenario and builds its deployment image."
            );
            Describe(
                firmware.AddCommand<FlashCommand>("flash"),
                "firmware flash arm.toml --port /dev/ttyUSB0",
                "Checks, builds and deploys with nanoff."
            );
            Describe(
                firmware.AddCommand<BudgetCommand>("budget"),
                "firmware budget arm.toml",
                "Counts the cycle's instructions on the real nanoCLR, or as C."
            );
        });
    }
}
