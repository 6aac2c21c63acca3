"""Checks that each C++ file includes the standard headers that it uses, and no others.

usage: includes.py [--fix] FILE ...

Standard libraries keep dropping the headers that they bring along. Clang's include-cleaner would
serve, but it passes over header files and the std::initializer_list of a loop over braces.
"""
from __future__ import annotations

import re
import sys
from pathlib import Path

NAMES = {
    "algorithm": "all_of any_of clamp copy copy_backward copy_n equal fill fill_n find_if "
                 "find_if_not lower_bound max max_element min minmax reverse rotate sort "
                 "stable_partition unique",
    "array": "array",
    "atomic": "atomic memory_order_relaxed memory_order_release",
    "bit": "bit_cast bit_ceil bit_width countr_zero endian has_single_bit",
    "bitset": "bitset",
    "charconv": "from_chars",
    "chrono": "chrono chrono_literals",
    "cmath": "abs acos acosh asin asinh atan atan2 atanh cbrt ceil comp_ellint_1l comp_ellint_2l "
             "comp_ellint_2 cyl_bessel_i copysign cos cosh erf erfc exp expm1 floor fma fmax fmin "
             "ilogb fmod hypot isfinite isinf isnan ldexp legendrel lerp llround log log10 log1p "
             "exp2 log2 lround nearbyint nextafter pow remainder remquo round sin sinh sqrt tan "
             "tanh",
    "compare": "is_eq is_lt is_neq strong_ordering",
    "complex": "arg complex complex_literals conj norm polar",
    "condition_variable": "condition_variable condition_variable_any",
    "csignal": "signal",
    "cstddef": "byte ptrdiff_t size_t",
    "cstdint": "int8_t int16_t int32_t int64_t intptr_t uint8_t uint16_t uint32_t uint64_t "
               "uintmax_t",
    "cstdlib": "_Exit aligned_alloc atoi free getenv",
    "cstring": "memcpy strerror",
    "ctime": "time",
    "deque": "deque",
    "exception": "current_exception exception exception_ptr rethrow_exception",
    "filesystem": "filesystem",
    "fstream": "fstream ifstream ofstream",
    "functional": "bind_front cref divides equal_to function greater greater_equal hash less "
                  "less_equal identity invoke minus multiplies not_equal_to not_fn plus",
    "future": "async future future_status launch promise",
    "initializer_list": "initializer_list",
    "ios": "ios streamoff streamsize",
    "istream": "istream",
    "iostream": "cerr cout",
    "iterator": "back_inserter inserter data next prev ssize",
    "limits": "numeric_limits",
    "list": "list",
    "map": "map multimap",
    "memory": "make_shared make_unique shared_ptr uninitialized_fill_n unique_ptr",
    "mutex": "call_once mutex once_flag recursive_mutex scoped_lock unique_lock try_to_lock",
    "new": "align_val_t bad_alloc",
    "numbers": "numbers",
    "numeric": "accumulate lcm gcd inner_product iota transform_reduce midpoint reduce",
    "optional": "nullopt optional",
    "ostream": "flush ostream",
    "random": "mt19937 normal_distribution random_device uniform_real_distribution",
    "set": "set",
    "span": "as_bytes as_writable_bytes span",
    "sstream": "istringstream ostringstream",
    "stdexcept": "domain_error logic_error runtime_error",
    "stop_token": "stop_token",
    "string": "getline stoi string to_string",
    "string_view": "string_view string_view_literals u32string_view",
    "system_error": "errc error_code generic_category make_error_code system_error",
    "thread": "jthread this_thread thread",
    "tuple": "tie tuple",
    "type_traits": "is_arithmetic_v is_enum_v is_floating_point_v is_same_v remove_pointer_t "
                   "is_base_of_v is_integral_v integral_constant conditional_t remove_cvref_t",
    "unordered_map": "unordered_map",
    "utility": "as_const exchange forward index_sequence make_index_sequence move pair swap",
    "vector": "vector",
    "": "erase erase_if",  # these come with their container
}
HEADER_OF = {name: header for header, names in NAMES.items() for name in names.split()}
HEADER_OF["ranges"] = "algorithm"
PATTERNS = {"initializer_list": r"\bfor \([^;{]* :\s+\{", "cerrno": r"\berrno\b",
            "csignal": r"\bsigaction\b"}
INCLUDE = re.compile(r"^#include <(\w+)>\n", re.M)
NOT_CODE = re.compile(r"""//[^\n]*|'(?:\\.|[^'\\])'|"(?:\\.|[^"\\\n])*"|^#include[^\n]*""", re.M)


def needed_headers(path: Path, text: str) -> set[str]:
    code = NOT_CODE.sub("", text)
    names = set(re.findall(r"\bstd::(\w+)", code))
    if unknown := names - set(HEADER_OF):
        sys.exit(f"{path}: name the header of std::{min(unknown)} in {__file__}")
    return ({HEADER_OF[name] for name in names} - {""}
            | {header for header, pattern in PATTERNS.items() if re.search(pattern, code)})


def with_headers(text: str, headers: set[str]) -> str:
    """Puts them in place of the old block, or else before the project's headers or the code."""
    place = (INCLUDE.search(text) or re.search(r'(?<=\n)#include "|^namespace|^extern', text, re.M))
    start = place.start() if place else len(text)
    block = "".join(f"#include <{header}>\n" for header in sorted(headers))
    return re.sub(r"\n{3,}", "\n\n", f"{text[:start]}\n{block}\n{INCLUDE.sub('', text[start:])}"
                  ).lstrip("\n")


def main() -> int:
    fix = "--fix" in sys.argv
    faults = []
    for path in (Path(word) for word in sys.argv[1:] if word != "--fix"):
        text = path.read_text()
        needed, present = needed_headers(path, text), set(INCLUDE.findall(text))
        if fix and needed != present:
            path.write_text(with_headers(text, needed))
            continue
        faults += [f"{path}: include <{header}>" for header in sorted(needed - present)]
        faults += [f"{path}: <{header}> is not used" for header in sorted(present - needed)]
        if "<fmt/core.h>" in text:
            faults.append(f"{path}: include <fmt/format.h>; <fmt/core.h> need not give fmt::format")
    sys.stderr.writelines(f"{fault}\n" for fault in faults)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
