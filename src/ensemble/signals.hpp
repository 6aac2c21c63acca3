#pragma once

namespace gkdv {

/// From now on SIGUSR1, SIGTERM and SIGINT ask for a checkpoint and a stop, and end nothing.
void catch_stop_signals();

bool stop_signalled();

}  // namespace gkdv
