using System.Reflection;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// The object graph as the plain code reads and writes it. A number that is never changed is a constant, and any other
/// gets a slot. Arrays and objects vanish, unless they are passed outside or are long and indexed by a variable.
/// </summary>
internal sealed class Memory(Findings findings, IReadOnlyDictionary<Known, Slot> supplied)
{
    /// <summary>Up to this length, branching on an index costs less than having a real array.</summary>
    private const int LongestDissolvedTable = 4;

    private readonly Dictionary<Value, Slot> slots = [];
    private readonly Dictionary<Known, string> names = [];

    public bool IsSupplied(Known known) => supplied.ContainsKey(known);

    public Address Field(Trail trail, Value owner, FieldInfo field)
    {
        if (owner is not Known known)
        {
            throw trail.Refuse($"uses the field {field.Name} of a struct");
        }

        // The same field is another FieldInfo when it is reached through a subclass.
        FieldInfo declared = FieldInfo.GetFieldFromHandle(field.FieldHandle, field.DeclaringType!.TypeHandle);
        return IsReal(known) ? new FieldAddress(known, declared) : new Place(known, declared, 0, field.FieldType);
    }

    /// <summary>An element's address on each trail that its index leads to. One that is out of range throws.</summary>
    public IEnumerable<(Trail Trail, Address Address)> Element(Trail trail, Value array, Operand index)
    {
        if (array is not Known { Instance: Array elements } known)
        {
            return [(trail, new ElementAddress(array, index, ((Residual)array).Operand.Type.GetElementType()!))];
        }

        Type type = elements.GetType().GetElementType()!;
        if (index is not Constant && elements.Length > LongestDissolvedTable && Operand.NumberType(type) is not null)
        {
            findings.Kept.Add(known);
        }

        return IsReal(known)
            ? [(trail, new ElementAddress(array, index, type))]
            : trail
                .Switch(index, elements.Length)
                .Cases.Select(at => (at.Trail, (Address)new Place(known, null, at.Value, type)));
    }

    public Value Load(Trail trail, Address address) =>
        address switch
        {
            CellAddress cell => trail.Cells[cell.Cell] ?? throw Unsupported(trail, cell.Type),
            Place place => Load(trail, place),
            ElementAddress element => new Residual(
                trail.Emit(
                    NumberType(trail, element.Type),
                    new LoadElement(IsInRange(element)),
                    Pass(trail, element.Array),
                    element.Index
                )
            ),
            FieldAddress field => new Residual(
                trail.Emit(NumberType(trail, field.Type), new LoadField(field.Field), Pass(trail, field.Owner))
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(address)),
        };

    public void Store(Trail trail, Address address, Value value)
    {
        if (address is CellAddress cell)
        {
            trail.Cells[cell.Cell] = value;
            return;
        }

        if (value is not Residual { Operand: { Type.IsValueType: true } number })
        {
            throw trail.Refuse("stores a reference, though the objects must not change after start-up");
        }

        switch (address)
        {
            case Place place:
                Store(trail, place, number);
                break;
            case ElementAddress element:
                trail.Emit(new StoreElement(IsInRange(element)), Pass(trail, element.Array), element.Index, number);
                break;
            case FieldAddress field:
                trail.Emit(new StoreField(field.Field), Pass(trail, field.Owner), number);
                break;
        }
    }

    public Value LoadStatic(Trail trail, FieldInfo field) =>
        field.IsInitOnly
            ? Load(trail, new Place(new Known(null), field, 0, field.FieldType))
            : throw trail.Refuse($"uses the static field {field.Name}, which is not readonly");

    /// <summary>A value as the specialised code can pass it on. An array or object must then really exist.</summary>
    public Operand Pass(Trail trail, Value value)
    {
        if (value is Residual residual)
        {
            return residual.Operand;
        }

        if (value is not Known known || !(IsSupplied(known) || CanBeCopied(known.Instance)))
        {
            throw trail.Refuse("passes outside a null, a ref, or an object with anything but public numbers in it");
        }

        if (!supplied.TryGetValue(known, out Slot? slot))
        {
            findings.Kept.Add(known);
            slot = SlotFor(known, NameOf(known), known.Instance!.GetType(), known.Instance);
        }

        return trail.Emit(slot.Type, new LoadSlot(slot));
    }

    private static SpecialiserException Unsupported(Trail trail, Type type) =>
        trail.Refuse($"uses a value of type {type.Name}");

    private static Type NumberType(Trail trail, Type type) =>
        Operand.NumberType(type) ?? throw Unsupported(trail, type);

    private static bool IsInRange(ElementAddress element) =>
        element is { Array: Known { Instance: Array array }, Index: Constant index } && (uint)index.Bits < array.Length;

    private static bool CanBeCopied(object? instance)
    {
        if (instance is null or Array)
        {
            return instance is Array array && Operand.NumberType(array.GetType().GetElementType()!) is not null;
        }

        Type type = instance.GetType();
        FieldInfo[] fields = type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        return type.BaseType == typeof(object)
            && type.GetConstructor([]) is not null
            && fields.All(field =>
                field.IsPublic && !field.IsInitOnly && Operand.NumberType(field.FieldType) is not null
            );
    }

    private bool IsReal(Known known) => findings.Kept.Contains(known) || IsSupplied(known);

    private Value Load(Trail trail, Place place)
    {
        if (!place.Type.IsValueType)
        {
            var known = new Known(place.Initial);
            names.TryAdd(known, NameOf(place));
            return known;
        }

        Type type = NumberType(trail, place.Type);
        return new Residual(
            findings.Changing.Contains(place)
                ? trail.Emit(type, new LoadSlot(SlotFor(place)))
                : Constant.OfBoxed(place.Initial!)
        );
    }

    private void Store(Trail trail, Place place, Operand number)
    {
        if (!number.Equals(Constant.OfBoxed(place.Initial!)))
        {
            findings.Changing.Add(place);
        }

        if (findings.Changing.Contains(place))
        {
            trail.Emit(new StoreSlot(SlotFor(place)), number);
        }
    }

    private Slot SlotFor(Place place) =>
        slots.GetValueOrDefault(place)
        ?? SlotFor(place, NameOf(place), Operand.NumberType(place.Type)!, Constant.OfBoxed(place.Initial!));

    private Slot SlotFor(Value key, string name, Type type, object initial)
    {
        slots.TryAdd(key, new Slot(name, type, initial));
        return slots[key];
    }

    private string NameOf(Known known) => names.GetValueOrDefault(known, "item");

    private string NameOf(Place place) => place.Field?.Name ?? $"{NameOf(place.Owner)}{place.Index}";
}
