global using Table = System.Collections.Generic.Dictionary<string, DcrCbf.Scenarios.Toml.TomlNode>;
