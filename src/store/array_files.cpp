#include "store/array_files.hpp"

#include <filesystem>
#include <fstream>
#include <ios>
#include <iterator>
#include <memory>
#include <string>
#include <system_error>

#include "input/npy.hpp"
#include "input/text.hpp"

namespace gkdv {

std::shared_ptr<ArrayFile> open_arrays(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return nullptr;
  std::string start(520, 0);
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  const std::string suffix = lower(path.extension().string());
  if (start.starts_with(kNpySignature))
    return open_npy(std::make_unique<std::ifstream>(path, std::ios::binary));
  if (start.starts_with("\x89HDF") || start.substr(512).starts_with("\x89HDF"))
    return open_hdf5_arrays(path, start.starts_with("MATLAB"));
  if (start.starts_with("MATLAB 7.3")) refuse("the file is cut short; copy or save it again");
  // The oldest format has no signature, and text may be named .mat as well.
  if (start.starts_with("MATLAB 5") || (suffix == ".mat" && start[0] < 61 && start[2] < 4 &&
                                        start[1] < 9 && std::filesystem::file_size(path) > 20))
    return open_matlab_arrays(path);
  if (start.starts_with("CDF") && start[3] < 6)
    refuse("this is netCDF-3; convert it with 'nccopy -4 old.nc new.nc'");
  if (start.starts_with("PK\x03\x04"))
    refuse("this is a zip archive, as .npz and .xlsx are; save the one array as .npy or .csv");
  if (suffix == ".npy" || suffix == ".h5" || suffix == ".hdf5" || suffix == ".nc") {
    if (start.find('\0') < std::filesystem::file_size(path))
      refuse("it does not start as a {} file does, so it is damaged; copy or save it again",
             suffix);
  }
  return nullptr;
}

}  // namespace gkdv
