#pragma once

#include <stdexcept>

namespace ringdown {

/// Bad input or a failed device. The message names the place and the cause, ready to show. Exit status 1.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A command line that makes no sense. Exit status 2.
class UsageError : public Error {
 public:
  using Error::Error;
};

}  // namespace ringdown
