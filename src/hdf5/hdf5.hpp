#pragma once

// Owning wrappers for the few parts of HDF5 that the store uses. Failures throw std::runtime_error.

#include <hdf5.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gkdv::h5 {

/// Call before any other use of the library, in each thread.
void initialise();

/// Throws if `result` is negative: a DiskFailure where the disk is the cause.
void check(std::int64_t result, std::string_view action);

/// Whether the file starts as HDF5 files do. Throws DiskFailure if it cannot be read.
bool has_signature(const std::filesystem::path& path);

class Handle {
 public:
  Handle() = default;
  /// Of a call that may have failed.
  explicit Handle(hid_t id) : id_(id) {}
  Handle(hid_t id, std::string_view action) : id_(id) { check(id, action); }
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  hid_t id() const { return id_; }
  /// A second owner of the same object.
  Handle share() const {
    H5Iinc_ref(id_);
    return Handle(id_);
  }
  /// Unlike the destructor, it reports a failure.
  void close(std::string_view action) {
    check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)), action);
  }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// A file whose records change. Unless it is closed, it stays open: HDF5 2 aborts if it cannot
/// flush a file that it closes.
class FileToWrite {
 public:
  FileToWrite(Handle file, std::string action)
      : file_(std::move(file)), action_(std::move(action)) {}
  FileToWrite(const FileToWrite&) = delete;
  FileToWrite& operator=(const FileToWrite&) = delete;
  ~FileToWrite() {
    if (file_.id() >= 0) H5Iinc_ref(file_.id());
  }

  const Handle& handle() const { return file_; }
  /// All of its objects must have been closed.
  void close() {
    check(H5Fflush(file_.id(), H5F_SCOPE_GLOBAL), action_);
    file_.close(action_);
  }

 private:
  Handle file_;
  std::string action_;
};

/// File access without HDF5's own locks, which would shut readers out of a running study and which
/// some cluster file systems lack. It buffers no data, so no write can fail later and unheard.
Handle file_access();
Handle open_file(const std::filesystem::path& path, unsigned mode, std::string_view action);

/// The paths of all groups, datasets and named types in a file.
std::vector<std::string> object_paths(const Handle& file);

/// The bytes that the messages in an object's header take.
std::uint64_t header_bytes(const Handle& object);

/// UTF-8 of any length. Parallel HDF5 cannot write it, so it is for what is known at creation.
Handle text_type();

void write_attribute(const Handle& object, const char* name, const std::string& value);
void write_attribute(const Handle& object, const char* name, std::int64_t value);
/// In the integer `type`.
void write_attribute(const Handle& object, const char* name, std::span<const std::uint32_t> values,
                     hid_t type);
bool has_attribute(const Handle& object, const char* name);
std::string read_text_attribute(const Handle& object, const char* name);
std::int64_t read_integer_attribute(const Handle& object, const char* name);
/// All that are text of any length.
std::map<std::string, std::string> text_attributes(const Handle& object);

/// Reads and writes stretches along the last dimension, starting at a `Place`.
///
/// Text that changes during a job is one number a row, explained by the attribute `flag_meanings`
/// as the CF conventions have it: the number of a word or, with `flag_masks`, one bit for each
/// word.
class Dataset {
 public:
  using Place = std::initializer_list<std::int64_t>;

  Dataset(Handle handle, std::string path);

  /// From now on writes go to `parallel`, the same dataset in the file as MPI-IO has opened it.
  void write_through(Handle parallel) { parallel_ = std::move(parallel); }

  const Handle& handle() const { return handle_; }
  const std::vector<hsize_t>& shape() const { return shape_; }
  H5T_class_t type_class() const { return H5Tget_class(type_.id()); }
  /// A row is all that has the same first index.
  std::size_t row_size() const;

  void write(Place place, std::span<const double> values) const {
    transfer(place, values.size(), H5T_NATIVE_DOUBLE, values.data(), nullptr);
  }
  void read(Place place, std::span<double> values) const {
    transfer(place, values.size(), H5T_NATIVE_DOUBLE, nullptr, values.data());
  }
  /// As if the dataset had one dimension.
  void write_flat(std::size_t first, std::span<const double> values) const {
    transfer_flat(first, values.size(), values.data(), nullptr);
  }
  void read_flat(std::size_t first, std::span<double> values) const {
    transfer_flat(first, values.size(), nullptr, values.data());
  }
  void write_number(Place place, double value) const { write(place, {&value, 1}); }
  void write_bits(Place place, std::span<const std::uint64_t> values) const {
    transfer(place, values.size(), H5T_NATIVE_UINT64, values.data(), nullptr);
  }
  std::vector<std::uint64_t> read_bits(Place place, std::size_t count = 1) const;
  void write_all_bits(std::span<const std::uint64_t> values) const;
  std::vector<std::uint64_t> read_all_bits() const;
  void write_text(std::int64_t row, std::string_view text) const;
  void write_texts(std::int64_t first, std::span<const std::string> texts) const;

  const std::vector<std::string>& words() const { return flags().words; }

  /// To all rows of a dataset of `text_type`. A null pointer reads back as empty, and takes no
  /// room.
  void write_strings(std::span<const char* const> texts) const;
  /// Shows `visit` each row's text, of either kind.
  void visit_texts(const std::function<void(std::size_t row, std::string_view)>& visit) const;

 private:
  using Corner = std::array<hsize_t, 3>;

  void transfer(Place place, std::size_t count, hid_t type, const void* from, void* to) const;
  void transfer_flat(std::size_t first, std::size_t count, const double* from, double* to) const;
  void transfer_block(const Corner& start, const Corner& extent, hid_t type, const void* from,
                      void* to) const;

  struct Flags {
    std::vector<std::string> words;
    bool masks = false;
  };
  const Flags& flags() const;
  std::uint32_t encode(std::string_view text) const;
  std::string decode(std::uint32_t code) const;

  Handle handle_, parallel_, space_, type_;
  std::string path_;
  std::vector<hsize_t> shape_;
  mutable Flags flags_;
};

}  // namespace gkdv::h5
