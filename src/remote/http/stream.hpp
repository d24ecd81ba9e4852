#pragma once

#include <httplib.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>

#include "remote/listener.hpp"

namespace ringdown {

/// A connection on which each request has a limited number of bytes and seconds. cpp-httplib's own stream limits only
/// the body and the gaps, so it would store endless headers, and wait for ever on a client that trickles them.
class HttpStream final : public httplib::Stream {
 public:
  /// Takes the descriptor over.
  HttpStream(const Listener& listener, int descriptor) : listener_(listener), socket_(descriptor) {}

  /// Waits for the next request to begin, and gives it its allowance. False when none comes.
  bool awaitRequest(std::size_t bytes, std::chrono::seconds time) {
    deadline_ = std::chrono::steady_clock::now() + time;
    if (next_ == end_ && !refill()) return false;
    deadline_ = std::chrono::steady_clock::now() + time;
    bytesLeft_ = bytes;
    return true;
  }

  /// Closing with bytes unread would reset the connection, and the client might lose the reply that says why.
  void finish() {
    shutdown(socket(), SHUT_WR);
    deadline_ = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    while (refill()) continue;
  }

  ssize_t read(char* bytes, std::size_t size) override {
    if (bytesLeft_ == 0 || (next_ == end_ && !refill())) return -1;
    const std::size_t count = std::min({size, end_ - next_, bytesLeft_});
    std::copy_n(buffer_.data() + next_, count, bytes);
    next_ += count;
    bytesLeft_ -= count;
    return static_cast<ssize_t>(count);
  }

  // httplib::Server has the process ignore SIGPIPE.
  ssize_t write(const char* bytes, std::size_t size) override {
    for (std::size_t done = 0; done < size;) {
      const ssize_t count = send(socket(), bytes + done, size - done, 0);
      if (count < 0 && !(shouldRetry() && listener_.await(socket(), POLLOUT, deadline_))) return -1;
      if (count > 0) done += static_cast<std::size_t>(count);
    }
    return static_cast<ssize_t>(size);
  }

  socket_t socket() const override { return socket_.number(); }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}

  // read() and write() do the waiting. Which of these the library declares depends on its version.
  // NOLINTBEGIN(modernize-use-override)
#pragma GCC diagnostic push
#ifdef __clang__
#pragma GCC diagnostic ignored "-Winconsistent-missing-override"
#endif
  bool is_readable() const { return true; }
  bool is_writable() const { return true; }
  bool wait_readable() const { return true; }
  bool wait_writable() const { return true; }
  time_t duration() const { return 0; }
#pragma GCC diagnostic pop
  // NOLINTEND(modernize-use-override)

 private:
  static bool shouldRetry() { return errno == EAGAIN || errno == EINTR; }

  bool refill() {
    while (listener_.await(socket(), POLLIN, deadline_)) {
      const ssize_t count = recv(socket(), buffer_.data(), buffer_.size(), 0);
      if (count < 0 && shouldRetry()) continue;
      next_ = 0;
      end_ = count > 0 ? static_cast<std::size_t>(count) : 0;
      return count > 0;
    }
    return false;
  }

  const Listener& listener_;
  Descriptor socket_;
  Listener::Deadline deadline_;
  std::size_t bytesLeft_ = 0;
  std::array<char, 4096> buffer_{};
  std::size_t next_ = 0;
  std::size_t end_ = 0;
};

}  // namespace ringdown
