#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <system_error>

#include "gkdv/store/results_file.hpp"
#include "gkdv/study/text.hpp"

namespace gkdv {

std::optional<Source> open_snapshot(const std::filesystem::path& path,
                                    std::optional<std::int64_t> run,
                                    std::optional<std::int64_t> snapshot) {
  h5::initialise();
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored) || H5Fis_hdf5(path.c_str()) <= 0)
    return std::nullopt;

  const auto file = std::make_shared<const ResultsFile>(path);
  const auto runs = static_cast<std::int64_t>(file->run_count());
  if (run.value_or(runs - 1) >= runs || (!run && runs > 1))
    refuse("'{}' holds {} run(s); choose one with initial.run, from 0 to {}", path.string(), runs,
           runs - 1);
  const std::int64_t chosen = run.value_or(0);
  const Status status =
      parse_status(file->runs(false)["status"].text(static_cast<std::size_t>(chosen)));
  if (!has_ended(status))
    refuse("run {} of '{}' has not ended; finish it with --resume", chosen, path.string());
  if (status != Status::ok && !snapshot)
    refuse(
        "run {} of '{}' has {}; to start from it all the same, name a snapshot with "
        "initial.snapshot",
        chosen, path.string(), name(status));

  const std::int64_t count = std::ssize(file->snapshot_times(chosen));
  const std::int64_t asked = snapshot.value_or(-1);
  if (asked >= count || asked < -count)
    refuse(
        "run {} of '{}' has {} snapshot(s), numbered from 0; name one of them with "
        "initial.snapshot",
        chosen, path.string(), count);

  const auto cell = [&](const char* column) { return (*file)[column].read_number({chosen}); };
  Samples samples = file->snapshot(chosen, asked < 0 ? count + asked : asked,
                                   static_cast<std::int64_t>(cell("runs/N")));
  samples.read = [file, read = samples.read](std::int64_t first, std::span<double> values) {
    read(first, values);
  };
  return Source{path, samples, cell("runs/xmin"),
                (cell("runs/xmax") - cell("runs/xmin")) / cell("runs/N")};
}

}  // namespace gkdv
