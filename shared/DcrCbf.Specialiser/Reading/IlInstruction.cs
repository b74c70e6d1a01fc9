using System.Reflection;
using System.Reflection.Emit;
using System.Reflection.Metadata;

namespace DcrCbf.Specialiser.Reading;

/// <summary>
/// An IL instruction in its long form. Arguments and locals are numbered together as cells, the arguments first, and
/// all are read and written by the instructions for locals.
/// </summary>
/// <param name="Number">A cell, or the bits of a constant.</param>
/// <param name="Targets">The offsets that it may branch to.</param>
internal sealed record IlInstruction(
    int Offset,
    OpCode OpCode,
    ILOpCode Code,
    int Number,
    int[] Targets,
    MemberInfo? Member
)
{
    public bool FallsThrough =>
        OpCode.FlowControl is not (FlowControl.Branch or FlowControl.Return or FlowControl.Throw);
}
