#include "base/text.hpp"

#include <algorithm>
#include <cerrno>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "datafiles/array_files.hpp"
#include "datafiles/hdf5_attributes.hpp"
#include "hdf5/hdf5.hpp"

namespace gkdv {
namespace {

constexpr const char* kAction = "read it";

/// Turns HDF5's failures into bad input: this file is the user's.
template <class Action>
void on_input(const Action& action) {
  try {
    action();
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    refuse(
        "the file is damaged, or compressed in a way that this HDF5 lacks ({}); copy or save it "
        "again",
        error.what());
  }
}

/// A type in memory for complex values that h5py, netCDF or MATLAB have stored; none for other
/// types.
h5::Handle complex_type(const h5::Handle& stored) {
  for (const auto& [real, imaginary] : {std::pair("r", "i"), {"real", "imag"}, {"re", "im"}}) {
    if (H5Tget_class(stored.id()) != H5T_COMPOUND || H5Tget_member_index(stored.id(), real) < 0 ||
        H5Tget_member_index(stored.id(), imaginary) < 0)
      continue;
    h5::Handle type(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)), kAction);
    H5Tinsert(type.id(), real, 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(type.id(), imaginary, sizeof(double), H5T_NATIVE_DOUBLE);
    return type;
  }
  return {};
}

/// As h5py stores true and false.
bool is_truth_type(const h5::Handle& type) {
  return H5Tget_class(type.id()) == H5T_ENUM && H5Tget_member_index(type.id(), "TRUE") >= 0;
}

/// Why a MATLAB 7.3 variable is not an array of numbers. Nothing if it is one, or a struct.
std::optional<Skipped> skipped_of_matlab(const std::string& name, const h5::Handle& object) {
  const std::string its_class = hdf5_attributes(object).text("MATLAB_class");
  if (h5::has_attribute(object, "MATLAB_empty")) return Skipped::empty(name);  // it holds its shape
  if (h5::has_attribute(object, "MATLAB_sparse")) return Skipped::of_matlab(name, "sparse");
  if (its_class.empty() || its_class.starts_with("int") || its_class.starts_with("uint") ||
      has_word("double single logical struct", its_class))
    return std::nullopt;
  return Skipped::of_matlab(name, its_class);
}

class Hdf5Arrays final : public ArrayFile {
 public:
  Hdf5Arrays(const std::filesystem::path& path, bool is_from_matlab)
      : is_from_matlab_(is_from_matlab) {
    h5::initialise();
    errno = 0;
    on_input([&] {
      file_ = h5::open_file(path, H5F_ACC_RDONLY, kAction);
      for (const std::string& name : h5::object_paths(file_)) add(name);
      coordinates_.finish(arrays_);
    });
  }

  void read(std::size_t array, std::span<const std::int64_t> start, std::size_t axis,
            std::span<std::complex<double>> values) override {
    on_input([&] {
      if (open_ != array) open(array);
      std::vector<hsize_t> first(start.begin(), start.end()), count(start.size(), 1);
      count[axis] = values.size();
      if (is_from_matlab_) {
        std::ranges::reverse(first);
        std::ranges::reverse(count);
      }
      const h5::Handle space(H5Dget_space(dataset_.id()), kAction);
      const h5::Handle memory(
          H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr), kAction);
      h5::check(H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, first.data(), nullptr, count.data(),
                                    nullptr),
                kAction);
      if (complex_.id() >= 0)
        return h5::check(H5Dread(dataset_.id(), complex_.id(), memory.id(), space.id(), H5P_DEFAULT,
                                 values.data()),
                         kAction);
      std::vector<double> reals(values.size());
      h5::check(H5Dread(dataset_.id(), H5T_NATIVE_DOUBLE, memory.id(), space.id(), H5P_DEFAULT,
                        reals.data()),
                kAction);
      std::ranges::transform(reals, values.begin(), std::cref(*unpacker_));
    });
  }

 private:
  void add(const std::string& name) {
    if (name.starts_with('#') ||
        (!skipped_.empty() && name.starts_with(skipped_.back().name + "/")))
      return;
    const h5::Handle object(H5Oopen(file_.id(), name.c_str(), H5P_DEFAULT));
    if (object.id() < 0) {
      skipped_.push_back(
          {name, fmt::format("cannot be opened by HDF5 {}.{}, so it is newer, damaged or a broken "
                             "link; save it again, in h5py with libver='earliest'",
                             H5_VERS_MAJOR, H5_VERS_MINOR)});
    } else if (const auto skipped = skipped_of_matlab(name, object)) {
      skipped_.push_back(*skipped);
    } else if (H5Iget_type(object.id()) == H5I_DATASET) {
      add_dataset(name, object);
    }
  }

  void add_dataset(const std::string& name, const h5::Handle& dataset) {
    const Attributes attributes = hdf5_attributes(dataset);
    if (attributes.text("NAME").starts_with("This is a netCDF dimension")) return;
    const h5::Handle type(H5Dget_type(dataset.id()), kAction);
    const H5T_class_t kind = H5Tget_class(type.id());
    if (kind != H5T_FLOAT && kind != H5T_INTEGER && !is_truth_type(type) &&
        complex_type(type).id() < 0)
      return skipped_.push_back(
          kind == H5T_STRING
              ? Skipped::text(name)
              : Skipped{name, "holds records or references; save it as an array of numbers"});
    const h5::Handle space(H5Dget_space(dataset.id()), kAction);
    std::vector<hsize_t> shape(
        static_cast<std::size_t>(std::max(H5Sget_simple_extent_ndims(space.id()), 0)));
    H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr);
    if (is_from_matlab_) std::ranges::reverse(shape);
    ArrayInfo array{name, {shape.begin(), shape.end()}, dimension_names(dataset, shape.size())};
    if (is_truth_type(type) || (is_from_matlab_ && name.find('/') != std::string::npos))
      array.kind = ArrayInfo::Kind::mask_or_member;
    coordinates_.classify(array, attributes);
    arrays_.push_back(std::move(array));
  }

  void open(std::size_t array) {
    const h5::Handle access(H5Pcreate(H5P_DATASET_ACCESS), kAction);
    H5Pset_chunk_cache(access.id(), 10007, std::size_t{64} << 20, 1);
    dataset_ = h5::Handle(H5Dopen2(file_.id(), arrays_[array].name.c_str(), access.id()), kAction);
    const h5::Handle type(H5Dget_type(dataset_.id()), kAction);
    complex_ = complex_type(type);
    const StoredType::Kind kind = H5Tget_class(type.id()) != H5T_INTEGER ? StoredType::Kind::real
                                  : H5Tget_sign(type.id()) == H5T_SGN_NONE
                                      ? StoredType::Kind::unsigned_whole
                                      : StoredType::Kind::whole;
    const bool is_netcdf =
        h5::has_attribute(file_, "_NCProperties") || h5::has_attribute(dataset_, "DIMENSION_LIST");
    unpacker_.emplace(hdf5_attributes(dataset_), StoredType{kind, H5Tget_size(type.id())},
                      is_netcdf);
    open_ = array;
  }

  bool is_from_matlab_;
  h5::Handle file_, dataset_, complex_;
  std::optional<std::size_t> open_;
  std::optional<Unpacker> unpacker_;
  CoordinateFinder coordinates_;
};

}  // namespace

std::shared_ptr<ArrayFile> open_hdf5_arrays(const std::filesystem::path& path,
                                            bool is_from_matlab) {
  return std::make_shared<Hdf5Arrays>(path, is_from_matlab);
}

}  // namespace gkdv
