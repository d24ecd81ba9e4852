// A real JACK server with no sound card, for one test alone.
#pragma once

#include <jack/jack.h>
#include <sys/file.h>

#include <optional>
#include <string>
#include <utility>

#include "support/program.hpp"

namespace ringdown::test {

/// Has the system end a server if the test itself is killed.
inline std::vector<std::string> tiedToThisProcess(std::vector<std::string> words) {
  if (std::filesystem::exists("/usr/bin/setpriv")) words.insert(words.begin(), {"setpriv", "--pdeathsig", "TERM"});
  return words;
}

/// Null while the server is not there.
inline jack_client_t* openJackClient(const std::string& server, const std::string& name) {
  jack_set_error_function([](const char*) {});
  jack_set_info_function([](const char*) {});
  return jack_client_open(name.c_str(), static_cast<jack_options_t>(JackNoStartServer | JackServerName), nullptr,
                          server.c_str());
}

class PrivateJack {
 public:
  struct Settings {
    int sampleRate = 48000;
    int bufferFrames = 256;
    int playbackChannels = 2;
    int captureChannels = 2;
  };

  PrivateJack() : PrivateJack(Settings()) {}
  explicit PrivateJack(const Settings& settings) {
    // JACK takes a killed server for active while its process id belongs to something else, so try the next name.
    for (int first = 1;; first = number_ + 1) {
      if (!eventually([&] { return claimName(first); }, 300)) throw std::runtime_error("every test server is in use");
      try {
        start(settings);
        return;
      } catch (const std::runtime_error&) {
        close(lock_);
        if (number_ == nameCount) throw;
      }
    }
  }
  PrivateJack(const PrivateJack&) = delete;
  PrivateJack& operator=(const PrivateJack&) = delete;
  ~PrivateJack() {
    stop(SIGTERM);
    close(lock_);
  }

  const std::string& name() const { return name_; }
  /// Sends a program to this server, and to no other sound system or configuration folder.
  Launch launch() const {
    return {scratch_.folder(),
            {{"JACK_DEFAULT_SERVER", name_},
             {"JACK_NO_START_SERVER", "1"},
             {"PULSE_SERVER", "unix:" + (scratch_ / "no-pulse").string()},
             {"ALSA_CONFIG_PATH", scratch_.write("no-alsa.conf", "").string()},
             {"XDG_CONFIG_HOME", (scratch_ / "config").string()},
             {"XDG_STATE_HOME", (scratch_ / "state").string()}}};
  }

  /// Synchronous, so that a busy machine delays the samples and loses none.
  void start(const Settings& settings) {
    using std::to_string;
    server_.emplace(
        tiedToThisProcess({"jackd", "-n", name_, "-r", "-S", "-d", "dummy", "-r", to_string(settings.sampleRate), "-p",
                           to_string(settings.bufferFrames), "-P", to_string(settings.playbackChannels), "-C",
                           to_string(settings.captureChannels)}),
        Launch{{}, {{"JACK_NO_AUDIO_RESERVATION", "1"}}});
    // It stays until the end: JACK 2 can miss a client's leaving while another process joins, and then hangs.
    const bool ready =
        eventually([this] { return (doorman_ = openJackClient(name_, "doorman")) != nullptr || !server_->running(); });
    if (!ready || !server_->running()) throw std::runtime_error("jackd did not start: " + server_->err());
  }

  /// Destroy this process's own clients first.
  void stop(int signalNumber) {
    if (!server_) return;
    signal(SIGCONT);
    if (signalNumber == SIGKILL) signal(SIGKILL);
    if (doorman_ != nullptr) jack_client_close(std::exchange(doorman_, nullptr));
    signal(signalNumber);
    eventually([this] { return !server_->running(); }, 10);
    server_.reset();
  }

  void signal(int number) {
    if (server_) server_->signal(number);
  }

 private:
  // JACK has room for eight servers, and a killed one keeps its place until its name is used again.
  static constexpr int nameCount = 4;

  bool claimName(int first) {
    for (number_ = first; number_ <= nameCount; ++number_) {
      name_ = "ringdown-test-" + std::to_string(number_);
      const std::string path = "/tmp/" + name_ + "-" + std::to_string(getuid()) + ".lock";
      lock_ = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
      if (lock_ >= 0 && flock(lock_, LOCK_EX | LOCK_NB) == 0) return true;
      close(lock_);
    }
    return false;
  }

  Scratch scratch_;
  std::string name_;
  int number_ = 0;
  int lock_ = -1;
  std::optional<Process> server_;
  jack_client_t* doorman_ = nullptr;
};

}  // namespace ringdown::test
