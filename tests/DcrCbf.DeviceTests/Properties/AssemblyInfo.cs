using System.Reflection;

[assembly: AssemblyTitle("DcrCbf.DeviceTests")]
[assembly: AssemblyVersion("0.1.0.0")]
