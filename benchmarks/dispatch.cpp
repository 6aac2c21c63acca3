// On two ranks, prints the seconds of one hand-out while the first rank is busy between its polls.
// With any argument it only starts and ends MPI, which is the baseline for start-up.

#include <cstddef>
#include <iostream>

#include "ensemble/dispatcher.hpp"

int main(int argc, char** /*argv*/) {
  const gkdv::MpiSession session;
  if (argc > 1) return 0;
  const gkdv::Communicator world(MPI_COMM_WORLD);
  constexpr std::size_t batches = 2000;
  gkdv::Dispatcher dispatcher(world, batches, nullptr);
  const double start = MPI_Wtime();
  if (world.is_first()) {
    while (!dispatcher.stopping()) dispatcher.poll({});
  } else {
    while (dispatcher.next_batch()) {
    }
    std::cout << (MPI_Wtime() - start) / batches << '\n';
    dispatcher.request_stop();
  }
  dispatcher.finish();
}
