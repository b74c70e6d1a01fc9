using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Sensors;

/// <summary>A joint's position, from its encoder or from the inclinometers on its link and on the one before.</summary>
internal sealed class JointAngle
{
    private readonly ValveSettings settings;
    private readonly AngleSensor own;

    /// <summary>Null for an encoder, and where the link before is level.</summary>
    private readonly AngleSensor carrier;

    private int lastPlace;
    private float carrierAngle;

    public JointAngle(ValveSettings settings, AngleSensor own, AngleSensor carrier)
    {
        this.settings = settings;
        this.own = own;
        this.carrier = carrier;
    }

    public bool IsKnown => own.HasReading && (carrier == null || carrier.HasReading);

    public float Read()
    {
        if (!settings.HasInclinometer)
        {
            return own.Angle;
        }

        float angle = carrier == null ? own.Angle : own.Angle - settings.CarrierShare * FollowCarrier();
        return angle - AxisSettings.Turn * Scalar.Round((angle - settings.Middle) / AxisSettings.Turn, 1e6f);
    }

    /// <summary>A frozen sensor is known by a position that repeats, which the other one's noise must not hide.</summary>
    private float FollowCarrier()
    {
        if (own.Place != lastPlace || Scalar.Exceeds(carrier.Angle - carrierAngle, settings.CarrierNoise))
        {
            lastPlace = own.Place;
            carrierAngle = carrier.Angle;
        }

        return carrierAngle;
    }
}
