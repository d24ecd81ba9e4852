#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "session/log.hpp"

namespace ringdown {

/// A thread that calls a function again and again, until it is destroyed. What the function throws is logged.
class Ticker {
 public:
  Ticker(std::chrono::milliseconds pause, Log& log, std::function<void()> tick);
  Ticker(const Ticker&) = delete;
  Ticker& operator=(const Ticker&) = delete;
  ~Ticker();

 private:
  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace ringdown
