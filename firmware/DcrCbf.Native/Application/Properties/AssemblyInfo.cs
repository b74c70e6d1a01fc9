using System.Reflection;

[assembly: AssemblyTitle("DcrCbf.Application")]
[assembly: AssemblyVersion("0.1.0.0")]
