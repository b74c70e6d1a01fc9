using System.Reflection;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>Virtual dispatch, done beforehand.</summary>
internal static class Overrides
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>The method that a virtual call runs on an object of this type.</summary>
    public static MethodInfo Resolve(MethodInfo method, Type receiver)
    {
        if (!method.IsVirtual)
        {
            return method;
        }

        if (method.DeclaringType!.IsInterface)
        {
            InterfaceMapping map = receiver.GetInterfaceMap(method.DeclaringType);
            return map.TargetMethods[Array.IndexOf(map.InterfaceMethods, method)];
        }

        MethodInfo root = method.GetBaseDefinition();
        return receiver.GetMethods(Declared).FirstOrDefault(candidate => candidate.GetBaseDefinition() == root)
            ?? Resolve(method, receiver.BaseType!);
    }
}
