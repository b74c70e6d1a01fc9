using System.Reflection;

[assembly: AssemblyTitle("DcrCbf.Interop")]
[assembly: AssemblyVersion("0.1.0.0")]
[assembly: AssemblyNativeVersion("1.0.0.0")]
