global using System.ComponentModel;
global using System.Globalization;
global using DcrCbf.Control;
global using DcrCbf.Files;
global using DcrCbf.Node;
global using DcrCbf.Robots;
global using DcrCbf.Simulation;
global using Spectre.Console.Cli;
