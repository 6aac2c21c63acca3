// gkdv._engine, the private module behind gkdv.solve and gkdv.start. Arrays cross as plain buffers,
// so that one build serves every version of NumPy.

#include <fmt/format.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <exception>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ensemble/at_work.hpp"
#include "gkdv/error.hpp"
#include "library/arrays.hpp"
#include "library/request.hpp"
#include "library/save.hpp"
#include "library/stepped_run.hpp"
#include "python/gil.hpp"
#include "store/provenance.hpp"
#include "tables/eigenvalues.hpp"
#include "tables/findings.hpp"
#include "tables/rates.hpp"
#include "tables/statistics.hpp"

namespace gkdv {
namespace {

namespace py = pybind11;

/// A path need not be UTF-8.
py::str text_of(std::string_view bytes) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

py::list texts_of(const std::vector<std::string>& all) {
  py::list texts;
  for (const std::string& one : all) texts.append(text_of(one));
  return texts;
}

py::bytearray buffer_of(const std::vector<double>& values) {
  return {reinterpret_cast<const char*>(values.data()), sizeof(double) * values.size()};
}

/// The columns' ids, their cells as doubles, the labels of the text columns by their places, and
/// the places of the integer columns.
py::tuple columns_of(const Table& table) {
  py::list ids, integers;
  py::dict labels;
  std::vector<double> cells;
  cells.reserve(table.rows() * table.columns().size());
  for (const Column& column : table.columns()) {
    if (column.kind == Column::Kind::text) labels[py::int_(ids.size())] = texts_of(column.labels);
    if (column.kind == Column::Kind::integer) integers.append(ids.size());
    ids.append(text_of(column.id));
    cells.insert(cells.end(), column.values.begin(), column.values.end());
  }
  return py::make_tuple(ids, buffer_of(cells), labels, integers);
}

py::tuple table_of(const SolvedStudy& solved, const std::string& name) {
  const Table& runs = solved.runs();
  if (name == "convergence") return columns_of(convergence_table(runs));
  if (name == "stability") return columns_of(stability_table(runs));
  if (name == "statistics") return columns_of(statistics_table(runs));
  if (name == "findings") return columns_of(findings_table(runs));
  if (name == "eigenvalues")
    return columns_of(eigenvalue_table(runs, [&](std::size_t run, std::string_view array) {
      return solved.run(run)->outcome.stability_lines(array);
    }));
  return columns_of(runs);
}

py::dict roles_of(const SolvedStudy& solved) {
  py::dict roles;
  for (const Column& column : solved.runs().columns())
    roles[text_of(column.id)] = name(column.role);
  return roles;
}

py::dict attributes_of(const SolvedStudy& solved) {
  py::dict attributes;
  for (const auto& facts : {study_attributes(solved.study()), provenance()}) {
    for (const auto& [name, value] : facts) attributes[text_of(name)] = text_of(value);
  }
  return attributes;
}

/// What the program would say of the runs. Empty if that is only their count.
py::str doubts_about(const SolvedStudy& solved) {
  const std::string verdicts = explain_verdicts(solved.runs());
  return text_of(verdicts.empty() ? "" : count_statuses(solved.runs()) + '\n' + verdicts);
}

/// So many runs from the first on, each padded to so many lines of this width, as in a file.
py::bytearray rows_of(const SolvedStudy& solved, const std::string& path, std::size_t first,
                      std::size_t runs, std::size_t lines, std::size_t width) {
  std::vector<double> cells(runs * lines * width, kNoValue);
  for (std::size_t row = 0; row < runs; ++row) {
    const auto own = array_lines(solved, path, first + row);
    for (std::size_t line = 0; line < std::min(lines, own.size()); ++line)
      std::copy_n(own[line].begin(), std::min(width, own[line].size()),
                  cells.data() + (row * lines + line) * width);
  }
  return buffer_of(cells);
}

std::span<const std::complex<double>> values_of(const py::buffer_info& array) {
  return {static_cast<const std::complex<double>*>(array.ptr),
          static_cast<std::size_t>(array.size)};
}

/// `u0` and `x` are contiguous arrays of complex128.
Study read_study(std::optional<std::string> text, const std::string& path,
                 std::vector<std::string> overrides, const std::optional<py::buffer>& u0,
                 const std::optional<py::buffer>& x) {
  Request request{std::move(text), path, std::move(overrides)};
  const py::buffer_info fields = u0 ? u0->request() : py::buffer_info();
  const py::buffer_info places = x ? x->request() : py::buffer_info();
  if (u0)
    request.u0 = {{fields.shape.begin(), fields.shape.end()}, values_of(fields), values_of(places)};
  return without_gil([&] { return read_request(request); });
}

/// It leaves the study empty.
template <class Solver>
std::unique_ptr<Solver> take_over(Study& study) {
  return without_gil([&] { return std::make_unique<Solver>(std::move(study)); });
}

void translate_errors(std::exception_ptr raised) {
  try {
    std::rethrow_exception(std::move(raised));
  } catch (const InputError& error) {
    PyErr_SetObject(py::module_::import("gkdv.errors").attr("InputError").ptr(),
                    text_of(error.what()).ptr());
  }
}

void bind_solved_study(py::module_& engine) {
  py::class_<SolvedStudy>(engine, "SolvedStudy", py::module_local())
      .def(py::init(&take_over<SolvedStudy>))
      .def("solve",
           [](SolvedStudy& solved, std::size_t threads, const py::function& show) {
             without_gil([&] { solved.solve(threads); },
                         [&] { show(solved.runs_ended(), solved.runs().rows()); });
           })
      .def("save",
           [](const SolvedStudy& solved, const std::string& path) {
             without_gil([&] { save_results(solved, path); });
           })
      .def("is_complete", &SolvedStudy::is_complete)
      .def("notes", [](const SolvedStudy& solved) { return texts_of(solved.study().notes); })
      .def("doubts", &doubts_about)
      .def("table", &table_of)
      .def("roles", &roles_of)
      .def("attributes", &attributes_of)
      .def("names", &array_names)
      .def("shape", &array_shape)
      .def("rows", &rows_of);
}

void bind_stepped_run(py::module_& engine) {
  py::class_<SteppedRun>(engine, "PacedRun", py::module_local())
      .def(py::init(&take_over<SteppedRun>))
      .def("advance",
           [](SteppedRun& run, double duration) {
             without_gil([&] { run.advance(duration); });
             return run.has_failed()
                        ? fmt::format("the run has {} at t = {:g}", name(run.status()), run.t())
                        : "";
           })
      .def("t", &SteppedRun::t)
      .def("x", [](const SteppedRun& run) { return buffer_of(run.x()); })
      .def("u", [](const SteppedRun& run) { return buffer_of(run.u()); })
      .def("status", [](const SteppedRun& run) { return name(run.status()); })
      .def("warnings", [](const SteppedRun& run) { return run.warnings().text(); })
      .def("notes", [](const SteppedRun& run) { return texts_of(run.notes()); });
}

}  // namespace
}  // namespace gkdv

PYBIND11_MODULE(_engine, engine) {
  gkdv::stop_work_at_forks();
  // Daemon threads would otherwise go on while static objects are destroyed.
  Py_AtExit(gkdv::stop_all_work);
  pybind11::register_local_exception_translator(gkdv::translate_errors);
  const pybind11::class_<gkdv::Study> study(engine, "Study", pybind11::module_local());
  engine.def("read_study", &gkdv::read_study);
  gkdv::bind_solved_study(engine);
  gkdv::bind_stepped_run(engine);
}
