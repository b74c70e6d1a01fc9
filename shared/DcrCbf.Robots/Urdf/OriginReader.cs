using DcrCbf.Dynamics;

namespace DcrCbf.Robots.Urdf;

/// <summary>Reads an origin, whose rotation is given by angles or by a quaternion.</summary>
internal static class OriginReader
{
    /// <summary>How far two spellings of one rotation may differ by rounding, in rad.</summary>
    private const double Rounding = 2e-3;

    public static Pose Read(UrdfElement parent)
    {
        UrdfElement? origin = parent.Optional("origin");
        Matrix3 byAngles = Matrix3.FromRollPitchYaw(origin?.Triple("rpy") ?? default);
        Matrix3 rotation = origin is null ? byAngles : Rotation(origin, byAngles);
        return new Pose(rotation, origin?.Triple("xyz") ?? default);
    }

    private static Matrix3 Rotation(UrdfElement origin, Matrix3 byAngles)
    {
        if (origin.Numbers("quat_xyzw", 4, "four numbers with spaces between them") is not [var x, var y, var z, var w])
        {
            return byAngles;
        }

        var vector = new Vector3(x, y, z);
        if (vector.Length + Math.Abs(w) <= 1e-9)
        {
            throw origin.Location.Error("quat_xyzw of <origin> has length zero. No rotation is written 0 0 0 1.");
        }

        Matrix3 byQuaternion = Matrix3.FromQuaternion(vector, w);
        if (!origin.Has("rpy"))
        {
            return byQuaternion;
        }

        bool agree = (byAngles.X - byQuaternion.X).Length + (byAngles.Y - byQuaternion.Y).Length < Rounding;
        return agree
            ? byAngles
            : throw origin.Location.Error("rpy and quat_xyzw of <origin> differ. Keep one of them.");
    }
}
