"""PTX's arithmetic as C++ expressions."""

# The types of the result and operands (Own, Wide, Unsigned 32, Predicate), and the result.
_ANY = {"mov": ("oo", "{0}"), "selp": ("ooop", "{2} ? {0} : {1}"), "neg": ("oo", "-{0}")}
_ANY |= {"add": ("ooo", "{0} + {1}"), "sub": ("ooo", "{0} - {1}")}
FLOAT = _ANY | {
    "mul": ("ooo", "{0} * {1}"),
    "div": ("ooo", "{0} / {1}"),
    "fma": ("oooo", "fused({0}, {1}, {2})"),
    "mad": ("oooo", "fused({0}, {1}, {2})"),
    "rcp": ("oo", "1 / {0}"),
    "sqrt": ("oo", "root({0})"),
    "abs": ("oo", "__builtin_fabs({0})"),
    "min": ("ooo", "least({0}, {1})"),
    "max": ("ooo", "-least(-{0}, -{1})"),
    "copysign": ("ooo", "__builtin_copysign({1}, {0})"),
}
_LOW, _HIGH = "{0} * {1}", "({W}({0}) * {1} >> {N})"
INTEGER = _ANY | {
    "add.sat": ("ooo", "saturate<{T}>({W}({0}) + {1})"),
    "sub.sat": ("ooo", "saturate<{T}>({W}({0}) - {1})"),
    "mul.lo": ("ooo", _LOW),
    "mul.hi": ("ooo", _HIGH),
    "mul.wide": ("woo", "{W}({0}) * {1}"),
    "mad.lo": ("oooo", _LOW + " + {2}"),
    "mad.hi": ("oooo", _HIGH + " + {2}"),
    "mad.wide": ("woow", "{W}({0}) * {1} + {2}"),
    "div": ("ooo", "divide({0}, {1}, false)"),
    "rem": ("ooo", "divide({0}, {1}, true)"),
    "abs": ("oo", "{0} < 0 ? -{0} : {0}"),
    "min": ("ooo", "{0} < {1} ? {0} : {1}"),
    "max": ("ooo", "{0} > {1} ? {0} : {1}"),
    "and": ("ooo", "{0} & {1}"),
    "or": ("ooo", "{0} | {1}"),
    "xor": ("ooo", "{0} ^ {1}"),
    "not": ("oo", "{0} ^ {T}(-1)"),
    "cnot": ("oo", "!{0}"),
    "shl": ("oou", "shl({0}, {1})"),
    "shr": ("oou", "shr({0}, {1})"),
    "shf.l.wrap": ("ooou", "join({0}, {1}) << ({2} & 31) >> 32"),
    "shf.r.wrap": ("ooou", "join({0}, {1}) >> ({2} & 31)"),
    "shf.l.clamp": ("ooou", "join({0}, {1}) << ({2} < 32 ? {2} : 32) >> 32"),
    "shf.r.clamp": ("ooou", "join({0}, {1}) >> ({2} < 32 ? {2} : 32)"),
    "popc": ("uo", "__builtin_popcountll({0})"),
    "clz": ("uo", "{0} ? bfind({0}, true) : {N}"),
    "brev": ("oo", "brev({0})"),
    "bfind": ("uo", "bfind({0}, false)"),
    "bfind.shiftamt": ("uo", "bfind({0}, true)"),
    "bfe": ("oouu", "bfe({0}, {1}, {2})"),
    "bfi": ("ooouu", "bfi({0}, {1}, {2}, {3})"),
    "prmt": ("oooo", "prmt(join({0}, {1}), {2})"),
    "lop3": ("ooooo", "lop3({0}, {1}, {2}, {3})"),
}
for _name, _half, _kinds, _sum, _carry in (
    ("add", "", "ooo", "u128({U}({0})) + {U}({1})", " + carry"),
    ("sub", "", "ooo", "u128({U}({0})) - {U}({1})", " - carry"),
    ("mad", ".lo", "oooo", "u128({U}(" + _LOW + ")) + {U}({2})", " + carry"),
    ("mad", ".hi", "oooo", "u128({U}(" + _HIGH + ")) + {U}({2})", " + carry"),
):
    INTEGER[f"{_name}{_half}.cc"] = _kinds, "carry_out<{T}>(" + _sum + ", carry)"
    INTEGER[f"{_name}c{_half}"] = _kinds, _sum + _carry
    INTEGER[f"{_name}c{_half}.cc"] = _kinds, "carry_out<{T}>(" + _sum + _carry + ", carry)"

ATOMIC = {name: INTEGER[name][1] for name in ("add", "min", "max", "and", "or", "xor")} | {
    "inc": "{0} >= {1} ? 0 : {0} + 1",
    "dec": "{0} == 0 || {0} > {1} ? {1} : {0} - 1",
    "exch": "{1}",
    "cas": "{0} == {1} ? {2} : {0}",
}
_ORDER = {"eq": "==", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_ORDER |= {"lo": "<", "ls": "<=", "hi": ">", "hs": ">="}
COMPARE = {name: f"{{0}} {sign} {{1}}" for name, sign in _ORDER.items()}
COMPARE |= {"ne": "{0} < {1} || {0} > {1}", "nan": "{0} != {0} || {1} != {1}"}
COMPARE |= {f"{name}u": f"{test} || {COMPARE['nan']}" for name, test in COMPARE.items()}
COMPARE["num"] = f"!({COMPARE['nan']})"
ROUNDING = {"rn": "", "rz": "FE_TOWARDZERO", "rm": "FE_DOWNWARD", "rp": "FE_UPWARD"}
TO_WHOLE = {"rni": "nearbyint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
