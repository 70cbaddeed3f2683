"""Records as lines of a listing."""

import importlib
import pkgutil

import msgspec
from msgspec import inspect as types

import tbsp_terminal


def import_everything():
    for module in pkgutil.walk_packages(tbsp_terminal.__path__, "tbsp_terminal."):
        if not module.name.endswith(("__main__", "postgres")):
            importlib.import_module(module.name)


def fields(*kinds, read_only=False):
    """Of these records and those inside them. A reader need not care which have defaults."""
    found = {}
    for each in types.multi_type_info(kinds):
        _gather(each, found)

    def name(kind):
        return kind.__name__ if read_only else f"{kind.__module__.split('.')[1]}.{kind.__name__}"

    for kind, record in found.items():
        if isinstance(record, types.EnumType):
            yield from (f"{name(kind)} | {each.value}" for each in kind)
            continue
        for field in record.fields:
            item = f"{name(kind)} | {field.name if read_only else field.encode_name}"
            need = "required" if field.required else f"default {_default(field)}"
            yield from (f"{item} | {each}" for each in _forms(field.type))
            if not read_only:
                yield f"{item} | field, {need}"


def given(value):
    """A command without what it leaves to the defaults, so that it stays the same as they grow."""
    if isinstance(value, msgspec.Struct):
        values = ((f, getattr(value, f.name)) for f in msgspec.structs.fields(value))
        stated = (f"{f.name}={given(each)}" for f, each in values if each != f.default)
        return f"{type(value).__name__}({', '.join(stated)})"
    if isinstance(value, int) and type(value) not in (int, bool):
        return f"{type(value).__name__}({int(value)})"
    return f"[{', '.join(map(given, value))}]" if isinstance(value, tuple) else str(value)


def _default(field):
    made = field.default is msgspec.NODEFAULT
    return given(field.default_factory() if made else field.default) or "empty"


def _inner(kind):
    named = ("item_type", "key_type", "value_type", "type")
    single = [getattr(kind, name) for name in named if hasattr(kind, name)]
    return [*single, *getattr(kind, "types", ()), *getattr(kind, "item_types", ())]


def _gather(kind, found):
    if hasattr(kind, "cls") and kind.cls not in found:
        found[kind.cls] = kind
        for field in getattr(kind, "fields", ()):
            _gather(field.type, found)
    for each in _inner(kind):
        _gather(each, found)


def _forms(kind):
    """One for each thing that it may be, so that it can come to be more."""
    if isinstance(kind, types.LiteralType):
        return list(map(repr, kind.values))
    if isinstance(kind, types.UnionType | types.Metadata):
        return [form for each in _inner(kind) for form in _forms(each)]
    if hasattr(kind, "cls"):
        return [kind.cls.__name__]
    name = type(kind).__name__.removesuffix("Type").removeprefix("Var").lower()
    inside = ", ".join(" or ".join(_forms(each)) for each in _inner(kind))
    return [f"{name}[{inside}]" if inside else name]
