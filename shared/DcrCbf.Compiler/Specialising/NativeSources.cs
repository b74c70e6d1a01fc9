using System.Globalization;
using System.Reflection;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Node;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios.Options;
using DcrCbf.Specialiser;
using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Printing;

namespace DcrCbf.Compiler.Specialising;

/// <summary>The cycle and the filter as C, behind the headers in firmware/DcrCbf.Native.</summary>
public static class NativeSources
{
    private const string Prefix = "dcrcbf";

    /// <summary>A little below the node's bound on its polls for one answer.</summary>
    private const int PollsForAnswer = 400;

    private const int LeastEmptyPollMicroseconds = 2;

    /// <summary>The product is 1 + 2⁻¹¹ + 2⁻²⁴, and only a fused sum still sees the last of these.</summary>
    private const string FusionTest = """
        static bool rounds_each_operation(void)
        {
            static volatile float factor = 0x1.001p0f;
            static volatile float rounded = 0x1.002p0f;
            return factor * factor - rounded == 0.0f;
        }
        """;

    /// <summary>How long the port must take to say that it has no frame.</summary>
    public static int EmptyPollMicroseconds(NodeSettings settings) =>
        Math.Max(LeastEmptyPollMicroseconds, settings.AnswerTimeoutMicroseconds / PollsForAnswer + 1);

    internal static string Node(NodeSettings settings, ControlLaw law, CanOptions can)
    {
        var board = new StandIn();
        var port = new StandIn();
        SpecialisedProgram program = new Specialisation(new ControllerNode(settings, law, port, board), Language.C)
            .Supply<IBoard>("board", board)
            .Supply<ICanPort>("port", port)
            .Run(NodeSource.Entries);
        return File(
            program,
            "dcrcbf_node.h",
            string.Create(
                CultureInfo.InvariantCulture,
                $$"""
                {{FusionTest}}

                const dcrcbf_configuration dcrcbf_node_configuration = {
                    .hash = (int32_t)0x{{settings.ConfigurationHash:X8}}u,
                    .period_microseconds = {{settings.PeriodMicroseconds}},
                    .bitrate = {{can.Bitrate}},
                    .empty_poll_microseconds = {{EmptyPollMicroseconds(settings)}},
                };

                bool dcrcbf_node_start(void) { initialise(); return rounds_each_operation(); }
                void dcrcbf_node_report_hang(void) { entry_report_hang(); }
                void dcrcbf_node_cycle(void) { entry_cycle(); }
                void dcrcbf_node_listen(void) { entry_listen(); }
                dcrcbf_node_state dcrcbf_node_get_state(void) { return (dcrcbf_node_state)entry_state(); }
                """
            )
        );
    }

    internal static string Filter(FilterSettings settings, IRobotModel model)
    {
        bool takesTorque = settings.Command == DriveCommand.Torque;
        SpecialisedProgram program = FilterSource.Specialise(
            SafetyFilter.Create(settings, model),
            takesTorque,
            Language.C
        );
        string torqueStep = takesTorque
            ? "return status_of(publish(entry_filter(joints(position), joints(velocity), joints(desired_torque)), output));"
            : "(void)position; (void)velocity; (void)desired_torque; return status_of(publish(DCRCBF_INVALID_INPUT, output));";
        return File(
            program,
            "dcrcbf_filter.h",
            $$"""
            {{FusionTest}}

            const float dcrcbf_filter_period = {{CPrinter.Literal(settings.Period)}};

            static dcrcbf_filter_output latest;
            static float torque[DCRCBF_JOINTS];
            static bool initialised;

            /* The filter only reads the arrays that it is given. */
            static float_span joints(const float *values) { return (float_span){ (float *)values, DCRCBF_JOINTS }; }

            static void prepare(void)
            {
                if (!initialised) initialise(joints(torque), joints(latest.command), joints(latest.disturbance));
                initialised = true;
            }

            static int32_t publish(int32_t result, dcrcbf_filter_output *output)
            {
                const volatile dcrcbf_filter_output *from = &latest;
                for (int i = 0; i < DCRCBF_JOINTS; i++)
                {
                    output->command[i] = from->command[i];
                    output->disturbance[i] = from->disturbance[i];
                }
                return result;
            }

            static dcrcbf_filter_status status_of(int32_t result) { return state.failed ? DCRCBF_INVALID_INPUT : (dcrcbf_filter_status)result; }

            bool dcrcbf_filter_reset(const float position[DCRCBF_JOINTS], dcrcbf_filter_output *output)
            {
                prepare();
                return publish(rounds_each_operation() && entry_reset(joints(position)), output);
            }

            dcrcbf_filter_status dcrcbf_filter_track(const float position[DCRCBF_JOINTS], const float velocity[DCRCBF_JOINTS], const float target_position[DCRCBF_JOINTS], const float target_velocity[DCRCBF_JOINTS], const float target_acceleration[DCRCBF_JOINTS], dcrcbf_filter_output *output)
            {
                prepare();
                return status_of(publish(entry_track(joints(position), joints(velocity), joints(target_position), joints(target_velocity), joints(target_acceleration)), output));
            }

            dcrcbf_filter_status dcrcbf_filter_torque(const float position[DCRCBF_JOINTS], const float velocity[DCRCBF_JOINTS], const float desired_torque[DCRCBF_JOINTS], dcrcbf_filter_output *output)
            {
                prepare();
                {{torqueStep}}
            }

            bool dcrcbf_filter_rebase(int joint, float shift)
            {
                prepare();
                entry_rebase(joint, shift);
                return !state.failed;
            }
            """
        );
    }

    /// <summary>Some methods of an object as C, for the programs that count their instructions.</summary>
    /// <param name="offer">The functions that call the entries.</param>
    internal static string Of(object target, IEnumerable<MethodInfo> entries, string offer) =>
        File(new Specialisation(target, Language.C).Run(entries), header: null, offer);

    private static string File(SpecialisedProgram program, string? header, string offer) =>
        "/* Written by dcrcbf. Change the scenario, not this file. */\n"
        + (header is null ? "" : $"#include \"{header}\"\n")
        + $"\n{CPrinter.Print(program, Prefix)}\n{offer}\n";
}
