#pragma once

// The stages of `load_study`, in their order.

#include <cstdint>
#include <memory>
#include <set>
#include <string>

#include "study/study.hpp"
#include "waves/solitons.hpp"

namespace gkdv {

/// A row's value of initial.rows or initial.run until `load_sources` has counted them all.
inline constexpr double kAll = -1;

/// Makes a row for each combination of each case's lists.
void expand_cases(Study& study);
/// Gives a row the values that follow from its others, and refuses one that lacks any.
void complete_row(const Study& study, Row& row, const Lookup& lookup);
/// Notes the entries that have no effect. `used` holds the places of those that have one.
void note_unused(Study& study, const std::set<std::string>& used);

/// Reads the data files, and takes the domain from them where the study gives none.
void load_sources(Study& study, const StudyInput& input);

/// Gives a restart the equation of its source, unless it has one of its own.
void inherit_equations(Study& study);

/// Adds one reference run for each problem that asks for one.
void add_references(Study& study);

/// Numbers the groups of runs that differ only in dt, only in N, or in both together.
void find_groups(Study& study);

/// Adds the snapshot at T that comparisons need, and notes snapshots that the steps cannot give.
void complete_snapshots(Study& study);

/// Refuses a run that cannot start, such as one with non-finite data or a wrong potential.
void check_runs(const Study& study, const Share& share);

/// Tries the exact solutions of some runs in their equations.
void note_wrong_solutions(Study& study);
/// Refuses a symbol or a forcing that is not finite, and what the equation rules out.
void check_equation(const Study& study, const Row& row);

/// The same for the terms that depend on u, which takes these values at the start.
void check_local_terms(const Study& study, const Row& row, const Equation& equation,
                       const Range& values);

/// The data of the row's kind, with its time, its perturbation and its levels.
InitialData completed(const Study& study, const Row& row, const Equation& equation,
                      InitialData data);

/// Refuses an absorbing layer that has no room, or no calm levels to hold.
void check_layer(const Row& row, Equation equation, const InitialData& data);

/// Finds what each formula in x costs, in the first run that has it.
void count_operations(Study& study);

/// Gives each run with a goal a forecast: its own, or in a large study that of a run nearby.
void forecast_searches(Study& study, const Share& share);

/// The solver of a row that has a goal, and no threshold.
std::unique_ptr<Solver> make_search(const Study& study, const Row& row, Run run, const Goal& goal,
                                    TransformCache& transforms);

/// A part of `make_run` that costs no pass over the grid.
Equation make_equation(const Study& study, const Row& row);
Flux make_flux(const BoundFormula& formula);

/// Those of the row's equation at the start. Runs of one problem share them.
std::shared_ptr<Solitons> solitons_of(const Study& study, const Row& row);
/// That of a row of the kind soliton.
Soliton soliton_of(const Study& study, const Row& row);
/// The periodic wave or the soliton of a row, computed. A soliton's period is so many domains.
std::shared_ptr<const TravellingWave> wave_of(const Study& study, const Row& row,
                                              double domains = 1);
/// A grid of so many points resolves that wave to round-off.
std::int64_t resolving_points(const Study& study, const Row& row);
/// Notes the solitons that their domains cut off, in some runs of each case.
void note_cut_solitons(Study& study);
/// Notes a layer that would reflect most of the data, in the first run of each case.
void note_thin_layers(Study& study);

InitialData random_sea(const Study& study, const Row& row);
/// A row's flux, potential, u0 or exact solution, with its parameters fixed. A flux is that at the
/// left end and at the start, a forcing that at u = 0, and a perturbation that at eigenmode = 1.
BoundFormula bind_formula(const Study& study, const Row& row, Key key);

}  // namespace gkdv
