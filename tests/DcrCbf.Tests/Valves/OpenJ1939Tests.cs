using DcrCbf.Cli.Firmware;
using DcrCbf.Node.Status;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Valves;

/// <summary>
/// Holds the frames of node and virtual valves against DanielMartensson/Open-SAE-J1939, which is compiled from the
/// checkout that DCRCBF_OPEN_SAE_J1939 names.
/// </summary>
[Trait(Category.Name, Category.Slow)]
public sealed class OpenJ1939Tests : IDisposable
{
    /// <summary>Sends a frame for each line of a file: a verb, the sender's address and four arguments.</summary>
    private const string Probe = """
        #include <stdio.h>
        #include "Open_SAE_J1939/Open_SAE_J1939.h"
        #include "ISO_11783/ISO_11783-7_Application_Layer/Application_Layer.h"
        #include "Hardware/Hardware.h"

        static J1939 ecu;

        static void show(uint32_t id, uint8_t length, uint8_t data[]) {
            printf("%08X#", id);
            for (int i = 0; i < length; i++) printf("%02X", data[i]);
            puts("");
        }

        int main(int count, char** arguments) {
            FILE* lines = fopen(arguments[1], "r");
            char verb;
            int address, valve, direction, flow, failed;
            CAN_Set_Callback_Functions(show, NULL, NULL, NULL);
            while (fscanf(lines, " %c %d %d %d %d %d", &verb, &address, &valve, &direction, &flow, &failed) == 6) {
                int state = direction > 0 ? VALVE_STATE_EXTEND : direction < 0 ? VALVE_STATE_RETRACT : VALVE_STATE_NEUTRAL;
                ecu.information_this_ECU.this_ECU_address = address;
                if (verb == 'c') ISO_11783_Send_Auxiliary_Valve_Command(&ecu, valve, flow, FAIL_SAFE_MODE_BLOCKED, state);
                if (verb == 'q') ISO_11783_Send_Request_Auxiliary_Valve_Estimated_Flow(&ecu, 0xFF, valve);
                if (verb == 'e') {
                    ecu.this_auxiliary_valve_estimated_flow[valve].extend_estimated_flow_standard = 125 + direction * flow;
                    ecu.this_auxiliary_valve_estimated_flow[valve].retract_estimated_flow_standard = 125 - direction * flow;
                    ecu.this_auxiliary_valve_estimated_flow[valve].valve_state = failed ? VALVE_STATE_ERROR : state;
                    ISO_11783_Response_Request_Auxiliary_Valve_Estimated_Flow(&ecu, valve);
                }
                if (verb == 'a') {
                    ecu.information_this_ECU.this_name.identity_number = 0x680;
                    ecu.information_this_ECU.this_name.function = 255;
                    ecu.information_this_ECU.this_name.vehicle_system = 127;
                    ecu.information_this_ECU.this_name.industry_group = INDUSTRY_GROUP_CONSTRUCTION;
                    SAE_J1939_Response_Request_Address_Claimed(&ecu);
                }
            }
        }
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task EveryCommandOfARunIsTheirsForTheSpoolThatThePlantGot()
    {
        await Compile();
        Rig rig = Excavator.Plain.InMotion(0.04);
        var listener = new Sender(rig.Machine.Bus);
        List<string> lines = [];
        while (!rig.Machine.Finished)
        {
            rig.Cycle();
            rig.Machine.Plant.AdvanceTo(rig.Machine.Bus.Now + 1);
            lines.AddRange(
                rig.Machine.Plant.Command.Select(
                    (spool, i) => $"c 127 {i + 1} {Math.Sign(spool)} {Math.Round(250 * Math.Abs(spool))} 0"
                )
            );
        }

        string[] ours = [.. listener.Heard.Where(frame => frame.Id >> 12 == 0x0CFE3).Select(frame => frame.ToString())];
        Assert.True(ours.Distinct().Count() > 100);
        Assert.Equal(await Ask(lines), ours);
    }

    [SkippableFact]
    public async Task TheClaimTheRequestAndTheReportsAgree()
    {
        await Compile();
        string[] theirs = await Ask([
            "a 127 0 0 0 0",
            "c 127 2 0 0 0",
            "q 127 2 0 0 0",
            "e 130 2 0 0 0",
            "e 130 2 0 0 1",
        ]);
        Rig rig = Excavator.Plain.Rig(3);
        var other = new Sender(rig.Machine.Bus);
        ((VirtualValve)rig.Machine.Drives[1]).ReportInterval = 0;
        rig.RunFor(1.5);
        Assert.True(rig.Node.Sequencer.Controlling);

        // The five reserved bits of the fourth byte are zeros in their report, and ones in ours.
        Assert.Subset(
            other
                .Heard.Select(frame => frame.ToString().Replace("301FFF", "3000FF", StringComparison.Ordinal))
                .ToHashSet(),
            theirs[..4].ToHashSet()
        );

        string[] error = theirs[4].Split('#');
        other.Send(BusFrame.Of(Convert.ToInt32(error[0], 16), Convert.FromHexString(error[1]), extended: true));
        rig.RunFor(0.02);
        Assert.Equal((FaultCode.DriveError, 1), (rig.Node.Sequencer.Fault, rig.Node.Sequencer.FaultJoint));
    }

    private async Task Compile()
    {
        string root = Environment.GetEnvironmentVariable("DCRCBF_OPEN_SAE_J1939");
        Skip.IfNot(
            Directory.Exists(root),
            "Set DCRCBF_OPEN_SAE_J1939 to a checkout of DanielMartensson/Open-SAE-J1939."
        );
        Skip.IfNot(File.Exists("/usr/bin/gcc"), "gcc is not installed.");
        IEnumerable<string> sources = Directory
            .EnumerateFiles($"{root}/Src", "*.c", SearchOption.AllDirectories)
            .Where(path => Path.GetFileName(path) is not ("Main.c" or "SocketCAN_Transmit_Receive.c"));
        string[] options = ["-w", "-DOPENSAE_J1939_TARGET_PLATFORM=INTERNAL_CALLBACK", $"-I{root}/Src"];
        (
            await Tool.Start("gcc", [.. options, "-o", folder["probe"], folder.Write("probe.c", Probe), .. sources])
        ).Exits(0);
    }

    private async Task<string[]> Ask(IEnumerable<string> lines)
    {
        Tool probe = await Tool.Start(folder["probe"], [folder.Write("lines.txt", string.Join('\n', lines))]);
        return probe.Exits(0).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }
}
