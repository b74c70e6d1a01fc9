global using DcrCbf.Control;
global using DcrCbf.Files;
global using DcrCbf.Node;
global using DcrCbf.Robots;
global using Mat = MathNet.Numerics.LinearAlgebra.Matrix<double>;
global using Vec = MathNet.Numerics.LinearAlgebra.Vector<double>;
