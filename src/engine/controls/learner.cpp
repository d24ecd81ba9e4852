#include "engine/controls/learner.hpp"

#include "midi/controllers.hpp"

namespace ringdown {
namespace {

/// Not what only comes along with another message: bank select, parameter numbers and their data, a note's prefixes.
bool canBeLearned(int number, Learning what) {
  if (number == cc::sustain || number == cc::sostenuto) return what == Learning::aSwitch;
  return number != cc::bank && number != cc::bankFine && number != cc::dataEntry && number != cc::dataEntryFine &&
         number != cc::portamentoKey && number != cc::fineVelocity && (number < cc::increment || number > cc::rpn) &&
         number < cc::allSoundOff;
}

}  // namespace

std::optional<CaughtControl> Learner::caught(std::uint32_t request) const noexcept {
  const Catch last = caught_.load();
  return request != 0 && last.request == request ? std::optional(last.control) : std::nullopt;
}

void Learner::start(Learning what, std::uint32_t request) noexcept {
  what_ = what;
  request_ = request;
}

bool Learner::holds(int controller) const noexcept {
  const std::optional<CaughtControl> control = caught(request_);
  return control && !control->isKey && control->number == controller;
}

bool Learner::takes(MidiMessage message, int input, std::uint64_t frame) noexcept {
  if (what_ == Learning::nothing) return false;
  const bool isKey = message.startsNote();
  if (const std::optional<CaughtControl> earlier = caught(request_)) {
    // Some faders send their low bits first.
    const bool isCoarsePart = !isKey && !earlier->isKey && earlier->number == message.data1 + cc::fineOffset &&
                              message.data1 < cc::fineOffset;
    if (!isCoarsePart) return earlier->isKey == isKey && earlier->number == message.data1;
  }
  if (frame < deafUntilFrame_ || (isKey ? what_ != Learning::aSwitch : !canBeLearned(message.data1, what_)))
    return false;
  caught_.store(
      {request_,
       {isKey, message.data1, static_cast<std::uint8_t>(message.channel()), static_cast<std::uint8_t>(input)}});
  return true;
}

}  // namespace ringdown
