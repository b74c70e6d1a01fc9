using System.Reflection;

[assembly: AssemblyTitle("DcrCbf.Esp32")]
[assembly: AssemblyVersion("0.1.0.0")]
