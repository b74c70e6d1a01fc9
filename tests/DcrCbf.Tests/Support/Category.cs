namespace DcrCbf.Tests.Support;

/// <summary>The trait that keeps a test out of a plain <c>dotnet test</c>. CI runs it all the same.</summary>
internal static class Category
{
    public const string Name = "Category";
    public const string Slow = "Slow";
}
