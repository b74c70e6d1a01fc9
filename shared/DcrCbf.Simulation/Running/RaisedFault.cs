using DcrCbf.Node.Status;

namespace DcrCbf.Simulation.Running;

/// <param name="Joint">−1 for none.</param>
/// <param name="Time">In s from the first control step.</param>
internal sealed record RaisedFault(FaultCode Code, int Joint, double Time);
