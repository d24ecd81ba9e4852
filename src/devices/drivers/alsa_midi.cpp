// MIDI from ALSA's sequencer. RtMidi cannot do this part: it hides an event's sender and its time, the subscriptions
// that show a keyboard to have been replugged or wired by hand, and overruns, and it cannot enlarge the event pool.
#ifdef RINGDOWN_HAS_ALSA

#include <alsa/asoundlib.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <map>
#include <thread>
#include <utility>

#include "base/error.hpp"
#include "devices/drivers/echo_filter.hpp"
#include "devices/drivers/midi_driver.hpp"
#include "devices/drivers/real_time.hpp"

namespace ringdown {
namespace {

std::string idOf(snd_seq_addr_t address) { return std::to_string(address.client) + ":" + std::to_string(address.port); }

/// One client with a public port and a private one for links. Each sender has its own input, whichever it uses.
class AlsaMidi final : public MidiDriver {
 public:
  AlsaMidi(const std::string& clientName, KeyboardOpener openKeyboard)
      : name_(clientName), openKeyboard_(std::move(openKeyboard)) {
    if (const int result = snd_seq_open(&seq_, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK); result < 0) {
      throw Error(result == -EACCES ? "there is no permission to use ALSA's sequencer: join the audio group"
                                    : "ALSA's sequencer is not running");
    }
    closer_.reset(seq_);
    snd_seq_set_client_name(seq_, clientName.c_str());
    constexpr std::size_t largestPool = 2000;
    snd_seq_set_client_pool_input(seq_, largestPool);
    // The kernel stamps each event with this queue's time. Without one, events are timed as they are read.
    queue_ = snd_seq_alloc_queue(seq_);
    if (queue_ >= 0) snd_seq_start_queue(seq_, queue_, nullptr);
    snd_seq_drain_output(seq_);
    publicPort_ = createPort("in", SND_SEQ_PORT_CAP_SUBS_WRITE);
    linkPort_ = createPort("links", SND_SEQ_PORT_CAP_NO_EXPORT);
    snd_seq_connect_from(seq_, linkPort_.port, SND_SEQ_CLIENT_SYSTEM, SND_SEQ_PORT_SYSTEM_ANNOUNCE);
    snd_midi_event_t* decoder = nullptr;
    if (snd_midi_event_new(0, &decoder) < 0) throw Error("ALSA has no memory");
    decoder_.reset(decoder);
    snd_midi_event_no_status(decoder, 1);
    reader_ = std::thread([this] { readEvents(); });
  }
  ~AlsaMidi() override {
    stopping_ = true;
    reader_.join();
  }

  std::string publicPort() const override { return name_ + ":in"; }

  std::vector<MidiSource> sources() override {
    const std::set<std::string> linked = sendersTo(linkPort_);
    const std::set<std::string> wiredByHand = sendersTo(publicPort_);
    std::vector<MidiSource> found;
    snd_seq_client_info_t* client = nullptr;
    snd_seq_port_info_t* port = nullptr;
    snd_seq_client_info_alloca(&client);
    snd_seq_port_info_alloca(&port);
    snd_seq_client_info_set_client(client, SND_SEQ_CLIENT_SYSTEM);
    while (snd_seq_query_next_client(seq_, client) >= 0) {
      snd_seq_port_info_set_client(port, snd_seq_client_info_get_client(client));
      snd_seq_port_info_set_port(port, -1);
      while (snd_seq_query_next_port(seq_, port) >= 0) {
        const snd_seq_addr_t address = *snd_seq_port_info_get_addr(port);
        const std::string id = idOf(address);
        if (!offersMidi(port) && !wiredByHand.contains(id)) continue;
        const std::string name = nameOf(address);
        const std::set<std::string> feeders = isRelay(name) ? sendersTo(address) : std::set<std::string>();
        found.push_back(
            {"alsa", name, id, linked.contains(id), wiredByHand.contains(id), "", {feeders.begin(), feeders.end()}});
      }
    }
    return found;
  }

  void link(const MidiSource& source) override {
    const snd_seq_addr_t address = addressOf(source);
    const int result = snd_seq_connect_from(seq_, linkPort_.port, address.client, address.port);
    if (result == -EBUSY || result == -EAGAIN) throw Error("another program holds it. It will play once that lets go");
    if (result < 0) throw Error(snd_strerror(result));
  }

  void unlink(const MidiSource& source) override {
    const snd_seq_addr_t address = addressOf(source);
    snd_seq_disconnect_from(seq_, linkPort_.port, address.client, address.port);
  }

 private:
  struct Sender {
    snd_seq_addr_t address{};
    std::shared_ptr<MidiInput> input;
    bool linked = false;
    bool wiredByHand = false;
    bool isRelay = false;
    std::size_t feeders = 0;
  };

  static bool isRelay(const std::string& name) { return name.starts_with("Midi Through:"); }

  static bool offersMidi(const snd_seq_port_info_t* port) {
    constexpr unsigned readable = SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ;
    constexpr unsigned types = SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SYNTH | SND_SEQ_PORT_TYPE_APPLICATION;
    return (snd_seq_port_info_get_capability(port) & (readable | SND_SEQ_PORT_CAP_NO_EXPORT)) == readable &&
           (snd_seq_port_info_get_type(port) & types) != 0;
  }

  snd_seq_addr_t addressOf(const MidiSource& source) const {
    snd_seq_addr_t address{};
    snd_seq_parse_address(seq_, &address, source.id.c_str());
    return address;
  }

  snd_seq_addr_t createPort(const char* name, unsigned capability) {
    snd_seq_port_info_t* port = nullptr;
    snd_seq_port_info_alloca(&port);
    snd_seq_port_info_set_name(port, name);
    snd_seq_port_info_set_capability(port, SND_SEQ_PORT_CAP_WRITE | capability);
    snd_seq_port_info_set_type(port, SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_APPLICATION);
    snd_seq_port_info_set_midi_channels(port, 16);
    snd_seq_port_info_set_timestamping(port, queue_ >= 0 ? 1 : 0);
    snd_seq_port_info_set_timestamp_real(port, 1);
    snd_seq_port_info_set_timestamp_queue(port, queue_);
    if (const int result = snd_seq_create_port(seq_, port); result < 0) throw Error(snd_strerror(result));
    return *snd_seq_port_info_get_addr(port);
  }

  std::string nameOf(snd_seq_addr_t address) const {
    snd_seq_client_info_t* client = nullptr;
    snd_seq_port_info_t* port = nullptr;
    snd_seq_client_info_alloca(&client);
    snd_seq_port_info_alloca(&port);
    const bool there = snd_seq_get_any_client_info(seq_, address.client, client) >= 0 &&
                       snd_seq_get_any_port_info(seq_, address.client, address.port, port) >= 0;
    return there ? std::string(snd_seq_client_info_get_name(client)) + ":" + snd_seq_port_info_get_name(port)
                 : idOf(address);
  }

  std::set<std::string> sendersTo(snd_seq_addr_t port) const {
    snd_seq_query_subscribe_t* query = nullptr;
    snd_seq_query_subscribe_alloca(&query);
    snd_seq_query_subscribe_set_root(query, &port);
    snd_seq_query_subscribe_set_type(query, SND_SEQ_QUERY_SUBS_WRITE);
    std::set<std::string> ids;
    for (int index = 1; snd_seq_query_port_subscribers(seq_, query) >= 0; ++index) {
      ids.insert(idOf(*snd_seq_query_subscribe_get_addr(query)));
      snd_seq_query_subscribe_set_index(query, index);
    }
    return ids;
  }

  // The reader's thread.

  void readEvents() {
    askForRealTimePriority();
    pollfd readable{};
    snd_seq_poll_descriptors(seq_, &readable, 1, POLLIN);
    constexpr int stopWithinMilliseconds = 50;
    while (!stopping_) {
      snd_seq_event_t* event = nullptr;
      const int result = snd_seq_event_input(seq_, &event);
      if (result == -ENOSPC) {
        recoverFromOverrun();
      } else if (result < 0) {
        poll(&readable, 1, stopWithinMilliseconds);
      } else if (event->source.client == SND_SEQ_CLIENT_SYSTEM) {
        followAnnouncement(*event);
      } else {
        deliver(*event);
      }
    }
  }

  Sender& senderAt(snd_seq_addr_t address) {
    const auto [entry, isNew] = senders_.try_emplace(idOf(address));
    if (!isNew) return entry->second;
    const std::string name = nameOf(address);
    return entry->second = {.address = address, .input = openKeyboard_(name), .isRelay = isRelay(name)};
  }

  void deliver(const snd_seq_event_t& event) {
    std::array<std::uint8_t, 12> decoded{};  // A parameter number with its value is four controllers.
    std::span<const std::uint8_t> bytes;
    if (event.type == SND_SEQ_EVENT_SYSEX && snd_seq_ev_is_variable(&event)) {
      bytes = {static_cast<const std::uint8_t*>(event.data.ext.ptr), event.data.ext.len};
    } else if (const long size = snd_midi_event_decode(decoder_.get(), decoded.data(), decoded.size(), &event);
               size > 0) {
      bytes = {decoded.data(), static_cast<std::size_t>(size)};
    } else {
      return;
    }
    const Sender& sender = senderAt(event.source);
    const bool isCopy = sender.wiredByHand && event.dest.port == linkPort_.port;
    if (!sender.input || isCopy) return;
    const MidiTime time = timeOf(event);
    constexpr int firstProgramClient = 128;
    if (event.source.client < firstProgramClient) {
      echoes_.hear(bytes, time.arrival);
    } else if (echoes_.isEcho(bytes, time.arrival)) {
      return;
    }
    sender.input->receive(bytes, time);
  }

  MidiTime timeOf(const snd_seq_event_t& event) const {
    using std::chrono::nanoseconds;
    using std::chrono::seconds;
    snd_seq_queue_status_t* status = nullptr;
    snd_seq_queue_status_alloca(&status);
    // The two clocks must be read at one moment, so ask again if another thread ran in between.
    LiveClock::time_point now;
    for (int attempt = 0; attempt < 3; ++attempt) {
      now = LiveClock::now();
      if (queue_ < 0 || snd_seq_get_queue_status(seq_, queue_, status) < 0) return {now};
      if (LiveClock::now() - now < std::chrono::microseconds(50)) break;
    }
    const auto duration = [](snd_seq_real_time_t time) { return seconds(time.tv_sec) + nanoseconds(time.tv_nsec); };
    const nanoseconds age = duration(*snd_seq_queue_status_get_real_time(status)) - duration(event.time.time);
    return {now - std::max(age, nanoseconds(0))};
  }

  void followAnnouncement(const snd_seq_event_t& event) {
    const bool subscribed = event.type == SND_SEQ_EVENT_PORT_SUBSCRIBED;
    if (event.type == SND_SEQ_EVENT_PORT_EXIT) {
      senders_.erase(idOf(event.data.addr));
    } else if (subscribed || event.type == SND_SEQ_EVENT_PORT_UNSUBSCRIBED) {
      const snd_seq_connect_t wire = event.data.connect;
      if (wire.dest.client == publicPort_.client && wire.sender.client != SND_SEQ_CLIENT_SYSTEM) {
        Sender& sender = senderAt(wire.sender);
        (wire.dest.port == linkPort_.port ? sender.linked : sender.wiredByHand) = subscribed;
        if (!sender.linked && !sender.wiredByHand) senders_.erase(idOf(wire.sender));
      }
    }
    // The note-offs of a keyboard that was pulled from behind a relay will never come.
    for (auto& [id, sender] : senders_) {
      if (!sender.isRelay || !sender.input) continue;
      const std::size_t feeders = sendersTo(sender.address).size();
      if (feeders < std::exchange(sender.feeders, feeders)) sender.input->release();
    }
  }

  /// The kernel has thrown away all that waited, from every sender, and announcements too.
  void recoverFromOverrun() {
    const std::set<std::string> linked = sendersTo(linkPort_);
    const std::set<std::string> wiredByHand = sendersTo(publicPort_);
    for (auto& [id, sender] : senders_) {
      sender.linked = linked.contains(id);
      sender.wiredByHand = wiredByHand.contains(id);
      if (sender.input) sender.input->overrun();
    }
    std::erase_if(senders_, [](const auto& entry) { return !entry.second.linked && !entry.second.wiredByHand; });
  }

  std::string name_;
  KeyboardOpener openKeyboard_;
  snd_seq_t* seq_ = nullptr;
  std::unique_ptr<snd_seq_t, int (*)(snd_seq_t*)> closer_{nullptr, snd_seq_close};
  std::unique_ptr<snd_midi_event_t, void (*)(snd_midi_event_t*)> decoder_{nullptr, snd_midi_event_free};
  int queue_ = -1;
  snd_seq_addr_t publicPort_{};
  snd_seq_addr_t linkPort_{};
  std::map<std::string, Sender> senders_;  ///< The reader's own, by id.
  EchoFilter echoes_;
  std::atomic<bool> stopping_ = false;
  std::thread reader_;
};

}  // namespace

std::unique_ptr<MidiDriver> openAlsaMidi(const std::string& clientName, const KeyboardOpener& openKeyboard) {
  return std::make_unique<AlsaMidi>(clientName, openKeyboard);
}

}  // namespace ringdown

#endif
