namespace DcrCbf.Robots;

/// <summary>How a joint moves.</summary>
public enum JointKind
{
    /// <summary>It turns between two limits. Units are rad and N·m.</summary>
    Revolute,

    /// <summary>It turns without limits. Units are rad and N·m.</summary>
    Continuous,

    /// <summary>It slides. Units are m and N.</summary>
    Prismatic,
}
