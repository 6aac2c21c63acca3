#pragma once

// The named formulas of [define]. Each is written out in brackets wherever its name stands, before
// any formula is read. So it may stand wherever its own text may, and a run's columns are whole.

#include <string>

#include "study/study_file.hpp"

namespace gkdv {

/// Moves the definitions out of the entries, and into the others' values. Throws InputError.
void write_out_definitions(Case& its_case);
/// The way back.
Case as_written(Case its_case);

/// ", with a = ..." for each definition that a text needs.
std::string list_definitions(const Case& its_case, const std::string& text);

}  // namespace gkdv
