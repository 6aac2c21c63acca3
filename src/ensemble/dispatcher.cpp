#include "ensemble/dispatcher.hpp"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <span>
#include <utility>

#include "base/library_lock.hpp"
#include "ensemble/signals.hpp"

namespace gkdv {

using namespace std::chrono_literals;

Dispatcher::Dispatcher(const Communicator& leaders, std::size_t batches, ProgressDisplay* display)
    : leaders_(leaders),
      batches_(batches),
      display_(display),
      next_(static_cast<std::size_t>(leaders.size())),
      of_leaders_(leaders.is_first() ? next_ : 0) {}

std::optional<std::size_t> Dispatcher::next_batch(const Progress& more) {
  const auto lock = lock_libraries();
  own_ = own_ + more;
  std::int64_t batch = leaders_.rank();
  if (std::exchange(started_, true)) {
    if (leaders_.is_first()) {
      receive_all();
      batch = take_batch();
    } else {
      send(0, request);
      sleep_until([&] {
        receive_all();
        return answer_.has_value();
      });
      batch = *std::exchange(answer_, std::nullopt);
    }
  }
  const bool valid = batch >= 0 && static_cast<std::size_t>(batch) < batches_;
  return valid ? std::optional(static_cast<std::size_t>(batch)) : std::nullopt;
}

std::int64_t Dispatcher::take_batch() {
  return stopping_ || next_ >= batches_ ? -1 : static_cast<std::int64_t>(next_++);
}

bool Dispatcher::poll(const Progress& more) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_poll_.load()) return false;
  // A step must not wait for another thread's checkpoint.
  const auto lock = lock_libraries(std::try_to_lock);
  if (!lock) return false;
  next_poll_ = now + (leaders_.is_first() ? 200us : 5ms);
  own_ = own_ + more;
  receive_all();
  if (display_ != nullptr) display_->show(own_ + others_);
  if (!leaders_.is_first() && now >= next_report_) {
    next_report_ = now + std::max<std::chrono::milliseconds>(200ms, 2ms * leaders_.size());
    send(0, report);
  }
  return true;
}

void Dispatcher::request_stop() {
  const auto lock = lock_libraries();
  if (stopping_.exchange(true) || closing_) return;
  if (!leaders_.is_first()) return send(0, stop);
  for (int worker = 1; worker < leaders_.size(); ++worker) send(worker, stop);
}

void Dispatcher::finish() {
  const auto serve_until = [&](const auto& is_done) {
    sleep_until([&] {
      if (stop_signalled()) request_stop();
      receive_all();
      if (display_ != nullptr) poll({});
      return is_done();
    });
  };
  // A `close` is the last message each way, so that none is left unreceived.
  if (!leaders_.is_first()) {
    send(0, idle);
    serve_until([&] { return closes_ == 1; });
    return send(0, close);
  }
  serve_until([&] { return idle_ == leaders_.size() - 1; });
  closing_ = true;
  for (int worker = 1; worker < leaders_.size(); ++worker) send(worker, close);
  serve_until([&] { return closes_ == leaders_.size() - 1; });
}

void Dispatcher::send(int to, Kind kind, std::int64_t batch) const {
  const Message message{kind, batch, own_};
  leaders_.network().send(std::as_bytes(std::span(&message, 1)), to);
}

void Dispatcher::receive_all() {
  if (leaders_.is_alone()) return;
  Message message{};
  while (const auto sender =
             leaders_.network().receive(std::as_writable_bytes(std::span(&message, 1)))) {
    closes_ += static_cast<int>(message.kind == close);
    if (leaders_.is_first()) {
      serve(message, *sender);
    } else if (message.kind == request) {
      answer_ = message.batch;
    } else if (message.kind == stop) {
      stopping_ = true;
    }
  }
}

void Dispatcher::serve(const Message& message, int from) {
  const Progress before =
      std::exchange(of_leaders_[static_cast<std::size_t>(from)], message.progress);
  others_ = others_ + (message.progress - before);
  if (message.kind == request) send(from, request, take_batch());
  if (message.kind == stop) request_stop();
  if (message.kind == idle) ++idle_;
}

}  // namespace gkdv
