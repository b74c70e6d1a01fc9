global using Mat = MathNet.Numerics.LinearAlgebra.Matrix<double>;
global using Table = System.Collections.Generic.Dictionary<string, DcrCbf.Scenarios.Toml.TomlNode>;
global using Vec = MathNet.Numerics.LinearAlgebra.Vector<double>;
