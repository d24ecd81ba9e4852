#pragma once

#include <memory>
#include <vector>

namespace ringdown {

/// Asked for a new client after its server has died, JACK 2's library first frees all the old ones, whoever holds them.
/// We close them before that, but a server can die in the middle of our opening one. So whoever holds a client takes a
/// lease after opening it, and never touches it again once that has expired.
class JackLease {
 public:
  /// Takes over JACK's messages, which is how an expiry is seen. Call it again after RtAudio has taken them.
  static void listen();

  JackLease();
  bool expired() const;

 private:
  int sweepsBefore_;
};

/// Keeps an object for good, because its destructor would close a client whose lease has expired.
template <typename Holder>
void abandon(std::unique_ptr<Holder> holder) {
  static auto& kept = *new std::vector<std::unique_ptr<Holder>>;
  kept.push_back(std::move(holder));
}

}  // namespace ringdown
