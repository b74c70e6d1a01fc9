using DcrCbf.IO;

namespace DcrCbf.Scenarios.Toml;

/// <summary>Every table of a scenario, and its keys. docs/scenarios.md explains them.</summary>
public static class Schema
{
    /// <summary>The name of the table that holds the others.</summary>
    public const string Root = "";

    private const string Uncertainties =
        "payload payload_step mass_error rotor_error speed_error viscous coulomb stiction actuator_lag velocity_lag "
        + "differenced_velocity tilt backlash stiffness encoder_resolution position_noise velocity_noise";

    public static readonly IReadOnlyDictionary<string, string[]> Tables = new Dictionary<string, string>
    {
        [Root] =
            "version robot controller run reference disturbance plant envelope "
            + "brakes drives can board supervisor sensor fault guard wall wall_command",
        ["robot"] = "urdf joints locked locked_at lower upper effort velocity",
        ["controller"] =
            "profile method period margin lambda1 lambda2 kp kd observer_pole observer_gain robust_bound "
            + "braking acceleration speed coupling_budget start_disturbance return_speed iterations velocity_source",
        ["run"] = "duration start latency seed bus",
        ["reference"] = "kind quantity center amplitude rate phase times targets file",
        ["disturbance"] = "kind amplitude rate phase time until ground stiffness force tip file",
        ["plant"] = Uncertainties + " payload_times tilt_direction",
        ["envelope"] = "disturbance disturbance_rate disturbance_step " + Uncertainties,
        ["brakes"] = "fitted torque close_time open_time",
        ["drives"] =
            "protocol node_id gear_ratio sign offset counts_per_turn rated_torque answers watchdog "
            + "firmware vel_limit torque_limit dialect reply_id position_range velocity_range torque_range "
            + "eds velocity_unit rotor_inertia no_load_speed command speed_lag deadband full_speed full_speed_back "
            + "speed_profile spool_feedback",
        ["can"] = "controller bitrate crystal host_id node_id native_timing foreign_ids foreign_load",
        ["board"] =
            "build speed spi_bus spi_clock sck mosi miso cs can_tx can_rx emergency_stop brake_release status_led alive",
        ["supervisor"] =
            "monitors host_timeout answer_timeout infeasible_time position_jump velocity_jump "
            + "velocity_resolution disturbance_limit handover_time",
        ["sensor"] =
            "joint kind node_id id interval start_bit bits byte_order signed scale offset wraps_at error_codes",
        ["fault"] = "kind time joint duration",
        ["guard"] = "link xyz radius",
        ["wall"] = "name normal offset max_radius min_radius max_slew min_slew on required",
        ["wall_command"] = "kind wall time value",
    }.ToDictionary(table => table.Key, table => table.Value.Split(' '));

    /// <summary>Says that a table has no such key, and what may have been meant.</summary>
    public static string DescribeUnknown(string table, string key)
    {
        string[] homes =
        [
            .. Tables.Keys.Where(home => home != Root && Tables[home].Contains(key)).Select(home => $"[{home}]"),
        ];
        string hint =
            homes.Length > 0 ? $"It belongs under {string.Join(" or ", homes)}." : UserText.Suggest(key, Tables[table]);
        string place = table == Root ? "" : $" under [{table}]";
        return $"unknown key '{UserText.Shorten(key)}'{place}. {hint}";
    }
}
