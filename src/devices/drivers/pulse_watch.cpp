#include "devices/drivers/pulse_watch.hpp"

#include <chrono>
#include <cstdlib>
#include <random>
#include <string>
#include <thread>
#include <utility>

#ifdef RINGDOWN_HAS_PULSE
#include <pulse/context.h>
#include <pulse/introspect.h>
#include <pulse/mainloop.h>
#include <pulse/subscribe.h>
#endif

namespace ringdown {
namespace {

/// Marks this process's streams. A process id would not do, as sandboxes each count their own.
constexpr const char* pinVariable = "PULSE_PROP_ringdown.pin";

}  // namespace

#ifdef RINGDOWN_HAS_PULSE

struct PulseWatch::Connection {
  pa_mainloop* loop = pa_mainloop_new();
  pa_context* context = loop != nullptr ? pa_context_new(pa_mainloop_get_api(loop), "ringdown-watch") : nullptr;
  bool changed = false;
  int unanswered = 0;

  Connection() {
    if (context == nullptr) return;
    pa_context_set_state_callback(context, onState, this);
    pa_context_set_subscribe_callback(context, onEvent, this);
    pa_context_connect(context, nullptr, PA_CONTEXT_NOAUTOSPAWN, nullptr);
  }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() {
    if (context != nullptr) pa_context_disconnect(context);
    if (context != nullptr) pa_context_unref(context);
    if (loop != nullptr) pa_mainloop_free(loop);
  }

  bool takeChanged() {
    while (context != nullptr && pa_mainloop_iterate(loop, 0, nullptr) > 0) continue;
    return std::exchange(changed, false);
  }

  void endPinnedStreams() {
    if (std::getenv(pinVariable) == nullptr || context == nullptr) return;
    expect(
        pa_context_get_sink_input_info_list(context, onStream<pa_sink_input_info, pa_context_kill_sink_input>, this));
    expect(pa_context_get_source_output_info_list(
        context, onStream<pa_source_output_info, pa_context_kill_source_output>, this));
    for (int steps = 0; steps < 2000 && unanswered > 0 && pa_context_get_state(context) == PA_CONTEXT_READY; ++steps) {
      if (pa_mainloop_iterate(loop, 0, nullptr) <= 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

  void expect(pa_operation* question) {
    if (question == nullptr) return;
    ++unanswered;
    pa_operation_unref(question);
  }

  static void onAnswer(pa_context* /*context*/, int /*success*/, void* user) {
    --static_cast<Connection*>(user)->unanswered;
  }

  template <typename Info, auto kill>
  static void onStream(pa_context* context, const Info* stream, int endOfList, void* user) {
    if (endOfList != 0) return onAnswer(context, 1, user);
    const char* pin = pa_proplist_gets(stream->proplist, "ringdown.pin");
    if (pin == nullptr || std::string(pin) != std::getenv(pinVariable)) return;
    static_cast<Connection*>(user)->expect(kill(context, stream->index, onAnswer, user));
  }

  static void onState(pa_context* context, void* user) {
    if (pa_context_get_state(context) != PA_CONTEXT_READY) return;
    const auto mask = static_cast<pa_subscription_mask_t>(PA_SUBSCRIPTION_MASK_SINK | PA_SUBSCRIPTION_MASK_SOURCE |
                                                          PA_SUBSCRIPTION_MASK_SERVER);
    // Something may have changed before the server knew that we were listening.
    const auto onSubscribed = [](pa_context*, int, void* self) { static_cast<Connection*>(self)->changed = true; };
    if (pa_operation* asked = pa_context_subscribe(context, mask, onSubscribed, user)) pa_operation_unref(asked);
  }

  static void onEvent(pa_context* /*context*/, pa_subscription_event_type_t event, std::uint32_t /*index*/,
                      void* user) {
    const bool ofServer = (event & PA_SUBSCRIPTION_EVENT_FACILITY_MASK) == PA_SUBSCRIPTION_EVENT_SERVER;
    const bool removal = (event & PA_SUBSCRIPTION_EVENT_TYPE_MASK) == PA_SUBSCRIPTION_EVENT_REMOVE;
    if (ofServer || removal) static_cast<Connection*>(user)->changed = true;
  }
};

#else

struct PulseWatch::Connection {
  static bool takeChanged() { return false; }
  static void endPinnedStreams() {}
};

#endif

void PulseWatch::pinStreams() {
  setenv("PULSE_PROP_node.dont-reconnect", "true", 1);
  setenv(pinVariable, std::to_string(std::random_device()()).c_str(), 1);
}

PulseWatch::PulseWatch() : connection_(std::make_unique<Connection>()) {}
PulseWatch::~PulseWatch() = default;
bool PulseWatch::takeChanged() { return connection_->takeChanged(); }
void PulseWatch::endPinnedStreams() { connection_->endPinnedStreams(); }

}  // namespace ringdown
